"""The AP's radios, SSIDs and stations, as the coordinator is told of them."""
