"""An optional world played by ns-3. It needs Linux, g++ and `pip install --no-deps ns3==3.44.*`."""

from mlo_coordinator.bench.ns3.program import Ns3Error
from mlo_coordinator.bench.ns3.world import Ns3World

__all__ = ["Ns3Error", "Ns3World"]
