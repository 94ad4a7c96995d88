"""Searching by trials, where the same stations stay busy."""
