"""Asking a language model for a first allocation (section VI). `advisor` is the way in."""
