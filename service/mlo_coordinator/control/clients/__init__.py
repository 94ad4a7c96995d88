"""Moving clients to the AP and band on which the model predicts more throughput."""
