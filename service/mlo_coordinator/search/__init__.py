"""The search for the best allocation: a pure ask/tell object, with no I/O and no clock."""
