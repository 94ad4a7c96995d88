"""The access point's side: an agent between hostapd and the coordinator.

It is also packed on its own as a zipapp, so it imports only the standard library and, by relative
name, itself.
"""
