"""How a round is measured and closed, and the next one chosen and opened."""
