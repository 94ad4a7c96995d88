"""What the APs' calls show of a network over time: who is alive, the history, and the findings."""
