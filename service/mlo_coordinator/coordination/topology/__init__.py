"""From what the APs announce to the network that is searched."""
