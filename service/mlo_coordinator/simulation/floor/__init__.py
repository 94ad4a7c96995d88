"""An ordinary floor: mixed clients, mostly downlink, and demand that comes and goes.

It has two kinds of physics, the fluid model of `airtime` and the turns of `turns`. Neither shares
any code with a model that the coordinator learns.
"""
