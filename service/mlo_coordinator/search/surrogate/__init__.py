"""A Bayesian model of the network, which predicts the throughput under any allocation."""
