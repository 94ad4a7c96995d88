"""Channel planning's part in a network's life: what it is told, and the plan under way."""
