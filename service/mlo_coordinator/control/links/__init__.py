"""Restricting links for the present demand, and only while that pays."""
