"""A model of the network, learned from its stations' numbers. docs/search.md derives it."""
