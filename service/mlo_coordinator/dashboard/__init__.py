"""The web pages. They hold no data: what they show comes from the public API."""
