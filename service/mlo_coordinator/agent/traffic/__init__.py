"""Measuring the stations' throughput, and judging which of them are backlogged."""
