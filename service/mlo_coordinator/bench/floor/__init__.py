"""The coordinator and its rivals on ordinary floors."""
