"""One function for each thing that a caller can ask. Each is one transaction."""
