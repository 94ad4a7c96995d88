"""The ask/tell search core. It has no I/O, clock or global random state."""
