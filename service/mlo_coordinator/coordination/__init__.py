"""What the service does: one transaction for each use case, and the rounds that they advance."""
