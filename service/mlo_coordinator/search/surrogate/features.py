"""Features of the topology, as arrays of shape (transmitters,) unless another is given."""

from collections.abc import Hashable, Iterable, Sequence
from hashlib import blake2b

import numpy as np

from mlo_coordinator.arrays import Floats, Ints
from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import Network
from mlo_coordinator.wifi.sensing import reported_conflict, sensing_margin_db

# The margin at which positions say as much as they can. Walls make them weaker than a report.
_TELLING_MARGIN_DB = 6.0
_POSITION_WEIGHT = 0.6
_PAIRS_PER_BORDER = 12


class TopologyFeatures:
    def __init__(self, network: Network) -> None:
        self._transmitters = transmitters = network.transmitters
        channels = [transmitter.link.channel for transmitter in transmitters]
        self.station = _names(transmitter.station.placement for transmitter in transmitters)
        """Like `ap`, `radio` and `link`: a number that a thing keeps as the network changes."""
        self.ap = _names(transmitter.station.ap for transmitter in transmitters)
        self.radio = _names(
            f"{transmitter.station.ap} {transmitter.link.channel!r}" for transmitter in transmitters
        )
        self.link = _names(
            f"{transmitter.station.placement} {transmitter.link.id}" for transmitter in transmitters
        )
        self.band = np.array([list(Band).index(channel.band) for channel in channels])
        self.channel = _codes(channels)
        self.log_width = np.log([channel.width_mhz for channel in channels])
        distinct = list(dict.fromkeys(channels))
        self.overlap = np.array([[a.overlaps(b) for b in distinct] for a in distinct])
        """(channels, channels)."""
        self._placed = [
            transmitter.link.conflicts is not None or transmitter.station.position is not None
            for transmitter in transmitters
        ]
        self.signal = self._signal()
        """RSSI against the band's average, in tens of dB; zero where unknown."""
        self.has_signal = np.array([sender.link.rssi_dbm is not None for sender in transmitters])

    def apart(self, first: Iterable[int], second: Iterable[int]) -> Floats:
        """For each pair, from -1 (said to conflict) through 0 (nothing said) to 1."""
        return np.array([self._apart(a, b) for a, b in zip(first, second, strict=True)])

    def cells_apart(self, own: Sequence[int], other: Sequence[int]) -> float:
        """The same for two cells, from a bounded sample of their pairs."""
        if not any(map(self._placed.__getitem__, (*own, *other))):
            return self._apart(own[0], other[0])
        turns = range(min(_PAIRS_PER_BORDER, len(own) * len(other)))
        pairs = ((own[k % len(own)], other[(k + k // len(own)) % len(other)]) for k in turns)
        return sum(self._apart(a, b) for a, b in pairs) / len(turns)

    def _apart(self, a: int, b: int) -> float:
        own, other = self._transmitters[a], self._transmitters[b]
        if not self.overlap[self.channel[a], self.channel[b]]:
            return 1.0
        if (conflict := reported_conflict(own, other)) is not None:
            return -1.0 if conflict else 1.0
        if (margin_db := sensing_margin_db(own, other)) is not None:
            return _POSITION_WEIGHT * max(-1.0, min(1.0, -margin_db / _TELLING_MARGIN_DB))
        return 0.0

    def _signal(self) -> Floats:
        rssi_dbm = np.array(
            [transmitter.link.rssi_dbm for transmitter in self._transmitters], dtype=float
        )
        signal = np.zeros(len(rssi_dbm))
        for band in np.unique(self.band):
            known = (self.band == band) & ~np.isnan(rssi_dbm)
            if known.any():
                signal[known] = (rssi_dbm[known] - rssi_dbm[known].mean()) / 10
        return signal


def _names(texts: Iterable[str]) -> Ints:
    digests = b"".join(blake2b(text.encode(), digest_size=8).digest() for text in texts)
    return np.frombuffer(digests, dtype="<i8").astype(np.intp)


def _codes(values: Iterable[Hashable]) -> Ints:
    """Small integers in order of first appearance."""
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(value, len(seen)) for value in values])
