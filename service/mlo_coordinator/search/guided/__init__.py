"""The default strategy: Thompson sampling and local search on a surrogate, then an EB-TC race."""
