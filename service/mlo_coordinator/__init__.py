"""A central WiFi 7 coordinator that learns which links each station should use."""
