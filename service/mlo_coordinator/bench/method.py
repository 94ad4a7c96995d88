"""The ask/tell protocol through which any way of choosing links is played against a network."""

from collections.abc import Callable
from typing import Protocol

from mlo_coordinator.wifi.network import Allocation, Measurement, Network


class Method(Protocol):
    """A way to choose each station's links, round by round.

    An instance is made for each run, as `YourClass(network, seed)`. It need not inherit from this
    class. If it has an attribute `converged`, it is told no more measurements once that is true.
    """

    def ask(self) -> Allocation:
        """The allocation to apply in the next round: one of each station's `link_sets`."""

    def tell(self, measurement: Measurement) -> None:
        """Take in each station's throughput under the allocation that was last asked for."""

    def recommendation(self) -> Allocation:
        """The allocation that the method would keep if it had to stop now."""


Maker = Callable[[Network, int], Method]
"""Makes a method for a network, with a seed for its randomness."""
