"""The channel planner and its rivals, on floors with several APs."""
