"""An ordinary floor: mixed clients, mostly downlink, and demand that comes and goes.

Its physics shares no code with any model that the coordinator learns.
"""
