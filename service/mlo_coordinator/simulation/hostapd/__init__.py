"""A simulated access point for the agent: hostapd's control sockets, `iw` and `ubus`."""
