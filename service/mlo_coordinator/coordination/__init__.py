"""The service's use cases. Each one is a single transaction."""
