"""The radios' channels: what is allowed, who else uses them, and switching."""
