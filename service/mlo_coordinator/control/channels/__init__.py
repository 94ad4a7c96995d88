"""Planning channels and widths."""
