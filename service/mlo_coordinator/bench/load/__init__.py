"""The service under load: its speed over HTTP, as ratios measured in one run."""
