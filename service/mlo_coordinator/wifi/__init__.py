"""The WiFi 7 domain: channels, networks, carrier sensing and the CSMA throughput model.

Section and equation numbers in this project refer to Lian, Tong, Zhang and Fu, arXiv:2506.04594.
"""
