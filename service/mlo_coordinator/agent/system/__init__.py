"""The AP's operating system, and its programs `iw` and `ubus`."""
