"""Benchmarks of the searches, and the worlds that only they need."""
