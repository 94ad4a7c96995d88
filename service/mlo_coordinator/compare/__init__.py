"""Playing built-in and users' own methods side by side on the same simulated networks."""
