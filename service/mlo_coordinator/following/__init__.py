"""Following demand: a learned airtime model, and restrictions that last only while they pay."""
