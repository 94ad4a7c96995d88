"""Moving clients between APs and bands: the evidence for it, and the requests."""
