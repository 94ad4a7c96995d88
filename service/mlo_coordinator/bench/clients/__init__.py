"""Client steering and its rivals, on floors where people walk."""
