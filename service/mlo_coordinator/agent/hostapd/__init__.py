"""hostapd's control socket: its commands, and what its replies mean."""
