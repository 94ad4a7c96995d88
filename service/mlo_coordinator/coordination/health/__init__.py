"""APs and stations that do not play along. Each module keeps its counters in `Health`."""
