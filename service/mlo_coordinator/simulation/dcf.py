"""802.11's distributed coordination function, event by event, on one medium.

Time is counted in slots. Neighbours in the conflict graph freeze each other's back-off, and lose
their frames if they start in the same slot. Anyone else on the air only lowers the rate, as in the
paper. Retries are unlimited, and headers and acknowledgements take no time.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.wifi.csma import Medium

# Best-effort traffic on an OFDM PHY: the window doubles from 16 to 1,024 slots of 9 µs.
SLOT_US = 9.0
MIN_WINDOW_SLOTS = 16
MAX_WINDOW_SLOTS = 1024
# A back-off lasts 1 to `window` slots; the first stands for the gap that follows every frame.
MEAN_BACK_OFF_SLOTS = (MIN_WINDOW_SLOTS + 1) / 2

# Everyone starts with the smallest window, so the first frames collide more than later ones.
WARM_UP_CYCLES = 60


class Traffic(Protocol):
    """What the transmitters have to send."""

    def take(self, sender: int) -> bool:
        """Claim a frame for a sender whose back-off has run out; false if there is none."""

    def start(self, sender: int, on_air: int, collided: bool) -> float:
        """The claimed frame's length in slots. `on_air` has a bit for everyone now sending."""

    def finish(self, sender: int, now: float, collided: bool) -> None:
        """The frame has left the air."""


class Contention:
    """The event loop. A transmitter contends from `wake` until it finds nothing to send.

    With `collisions` off, back-offs have the same mean but are continuous, so no two end together.
    That is the ideal CSMA network of section III-D.
    """

    def __init__(
        self, conflicts: Bools, traffic: Traffic, rng: np.random.Generator, collisions: bool
    ) -> None:
        count = len(conflicts)
        self._traffic = traffic
        self._slotted = collisions
        self._uniform = draws(rng.random).__next__
        # Plain lists and bit masks: at a dozen transmitters they beat arrays several times over.
        self._neighbours: list[list[int]] = [np.flatnonzero(row).tolist() for row in conflicts]
        self._neighbour_bits = [sum(1 << other for other in row) for row in self._neighbours]
        self._window_slots = [MIN_WINDOW_SLOTS] * count
        # When each one's frame or running back-off ends, and what is left of a frozen back-off.
        self._due = [math.inf] * count
        self._frozen_slots = [math.inf] * count
        self._on_air = self._collided = self._awake = 0

    def wake(self, sender: int, now: float) -> None:
        if not self._awake >> sender & 1:
            self._awake |= 1 << sender
            self._back_off(sender, math.ceil(now) if self._slotted else now)

    def run_until(self, end: float) -> None:
        due = self._due
        while (now := min(due, default=math.inf)) < end:
            starters = []
            for _ in range(due.count(now)):
                sender = due.index(now)
                due[sender] = math.inf
                if self._on_air >> sender & 1:
                    self._finish(sender, now)
                elif self._traffic.take(sender):
                    starters.append(sender)
                else:
                    self._awake ^= 1 << sender
            if starters:
                self._start(starters, now)

    def _start(self, starters: list[int], now: float) -> None:
        due, frozen_slots = self._due, self._frozen_slots
        for sender in starters:
            self._on_air |= 1 << sender
            for other in self._neighbours[sender]:
                if due[other] != math.inf:
                    frozen_slots[other], due[other] = due[other] - now, math.inf
        for sender in starters:
            collided = bool(self._on_air & self._neighbour_bits[sender])
            self._collided |= collided << sender
            slots = self._traffic.start(sender, self._on_air, collided)
            # Rounding at random keeps the mean length, and with it the access intensity.
            due[sender] = now + (int(slots + self._uniform()) if self._slotted else slots)

    def _finish(self, sender: int, now: float) -> None:
        due, frozen_slots, neighbour_bits = self._due, self._frozen_slots, self._neighbour_bits
        self._on_air = on_air = self._on_air ^ 1 << sender
        for other in self._neighbours[sender]:
            if frozen_slots[other] != math.inf and not on_air & neighbour_bits[other]:
                due[other], frozen_slots[other] = now + frozen_slots[other], math.inf
        collided = bool(self._collided >> sender & 1)
        if collided:
            self._collided ^= 1 << sender
            self._window_slots[sender] = min(2 * self._window_slots[sender], MAX_WINDOW_SLOTS)
        else:
            self._window_slots[sender] = MIN_WINDOW_SLOTS
        self._back_off(sender, now)
        self._traffic.finish(sender, now, collided)

    def _back_off(self, sender: int, now: float) -> None:
        slots = self._uniform() * self._window_slots[sender]
        slots = int(slots) + 1 if self._slotted else slots + 0.5
        if self._on_air & self._neighbour_bits[sender]:
            self._frozen_slots[sender] = slots
        else:
            self._due[sender] = now + slots


def saturated_mbps(
    medium: Medium, active: Bools, rng: np.random.Generator, cycles: int, collisions: bool = True
) -> Floats:
    """Each transmitter's throughput over the time in which a lone one sends `cycles` frames.

    Frames last `access_intensity` mean back-offs whatever their rate, as aggregates that fill a
    transmit opportunity do. `medium.collision_probability` is ignored: collisions happen here.
    """
    traffic = _Saturated(medium.access_intensity * MEAN_BACK_OFF_SLOTS)
    cycle_slots = traffic.frame_slots + MEAN_BACK_OFF_SLOTS
    contention = Contention(medium.conflicts & active, traffic, rng, collisions)
    for sender in np.flatnonzero(active).tolist():
        contention.wake(sender, 0)
    contention.run_until(WARM_UP_CYCLES * cycle_slots)
    traffic.senders, traffic.on_air = [], []
    contention.run_until((WARM_UP_CYCLES + cycles) * cycle_slots)
    rates_mbps = _faded_rates_mbps(medium, traffic.senders, traffic.on_air, rng)
    airtime = traffic.frame_slots / (cycles * cycle_slots)
    sent = np.bincount(np.array(traffic.senders, dtype=int), rates_mbps, len(active))
    return np.asarray(sent * airtime, dtype=float)


def draws(distribution: Callable[[int], Floats]) -> Iterator[float]:
    """An endless stream, drawn in blocks because each call to a generator is slow."""
    while True:
        yield from distribution(1024).tolist()


class _Saturated:
    """Always has a frame. Notes who sent each one that got through, and who was on the air."""

    def __init__(self, frame_slots: float) -> None:
        self.frame_slots = frame_slots
        self.senders: list[int] = []
        self.on_air: list[int] = []

    def take(self, sender: int) -> bool:
        return True

    def start(self, sender: int, on_air: int, collided: bool) -> float:
        if not collided:
            self.senders.append(sender)
            self.on_air.append(on_air)
        return self.frame_slots

    def finish(self, sender: int, now: float, collided: bool) -> None:
        pass


def _faded_rates_mbps(
    medium: Medium, senders: Sequence[int], on_air: Sequence[int], rng: np.random.Generator
) -> Floats:
    """Each frame's rate, from its SINR as it starts (equation 3)."""
    sender = np.array(senders, dtype=int)
    frame, other = np.nonzero(_unpacked(on_air, len(medium.snr)))
    heard = medium.interference[sender[frame], other] * rng.exponential(size=len(frame))
    disturbance = np.bincount(frame, heard, len(sender)) + 1 / medium.snr[sender]
    sinr = rng.exponential(size=len(sender)) / disturbance
    rates_mbps = np.zeros(len(sender))
    for index, table in enumerate(medium.rate_tables):
        own = sender == index
        rates_mbps[own] = table.rate_mbps(sinr[own])
    return rates_mbps


def _unpacked(masks: Sequence[int], bits: int) -> Bools:
    size = math.ceil(bits / 8)
    packed = np.frombuffer(b"".join(mask.to_bytes(size, "little") for mask in masks), np.uint8)
    return np.unpackbits(packed.reshape(-1, size), axis=1, bitorder="little").astype(bool)
