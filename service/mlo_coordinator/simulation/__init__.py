"""Simulated networks, and the APs that play them against a coordinator."""
