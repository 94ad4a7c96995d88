"""The routes, by resource. Each parses its request and calls one use case."""
