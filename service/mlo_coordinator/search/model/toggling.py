"""What switching any one transmitter on or off would do, for all transmitters at once."""

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.search.model.airtime import Airtime, Prediction, Usage


class Toggling:
    """The effect is exact within a transmitter's block, and taken to first order beyond it."""

    def __init__(self, airtime: Airtime, active: Floats, demand: Floats) -> None:
        """`active` is (rows, transmitters), and `demand` the share of the time with traffic."""
        self._airtime, self._layout = airtime, airtime.layout
        layout = airtime.layout
        blocks, places = layout.members.shape
        # Blocks do not affect each other's detail, so variant k toggles place k of every block.
        # The last variant toggles nothing.
        on = np.abs(layout.blocked(active)[:, :, None] - np.eye(places + 1, places))
        on *= layout.blocked(demand[None])[:, :, None]
        per_cell = np.repeat(layout.by_cell(active * demand), places + 1, axis=0)
        usage = Usage.of_blocks(layout, on.reshape(blocks, -1, places), per_cell)
        prediction = Prediction(airtime, usage)
        throughput = prediction.throughput.reshape(on.shape)
        self.links = layout.flat(throughput[:, :, -1]).astype(float)
        """(rows, transmitters): the throughputs before any toggle."""
        # (blocks, rows, the place toggled, the place affected)
        self._change = throughput[:, :, :-1] - throughput[:, :, -1:]
        self._more_contenders = (1 - 2 * active) * demand
        self._per_outsider: Floats | None = None
        if len(airtime.traits.border):
            slope = prediction.log_slope_by_outsiders().reshape(on.shape)[:, :, -1]
            self._per_outsider = self.links * layout.flat(slope)

    def on_itself(self) -> Floats:
        """(rows, transmitters)."""
        return self._layout.flat(np.diagonal(self._change, axis1=2, axis2=3))

    def on_sum(self, weights: Floats) -> Floats:
        """(rows, transmitters): on the sum of all throughputs, each times its weight."""
        layout = self._layout
        shifts = layout.flat((self._change @ layout.blocked(weights)[..., None])[..., 0])
        if self._per_outsider is not None:
            felt = layout.by_cell(self._per_outsider * weights) @ self._airtime.border_contend
            shifts += felt[:, layout.cell] * self._more_contenders
        return shifts

    def on_stations(self) -> Floats:
        """(rows, transmitters, stations)."""
        layout = self._layout
        stations = np.arange(len(layout.network.cast))
        owns = (layout.station[layout.members][..., None] == stations) & layout.filled[..., None]
        by_station = self._change @ owns[:, None].astype(float)
        shifts: Floats = by_station[layout.block, :, layout.place].swapaxes(0, 1)
        if self._per_outsider is not None:
            felt = self._airtime.border_contend[:, layout.cell] * self._per_outsider[:, None]
            shifts += layout.by_station(felt)[:, layout.cell] * self._more_contenders[..., None]
        return shifts
