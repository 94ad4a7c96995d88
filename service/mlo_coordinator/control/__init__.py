"""The controllers, which decide what to change, and the selector that says which one steers."""
