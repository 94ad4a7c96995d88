"""The benchmarks of findings and history."""
