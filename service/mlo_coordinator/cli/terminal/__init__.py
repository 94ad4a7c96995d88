"""A network's state as text for a terminal."""
