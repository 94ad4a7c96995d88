"""What each station wants, as far as its readings show.

A reading also shows what we did to the station. So a backlog that seems to end while our own
restrictions could be the cause is only in doubt, until a round without them has settled it.
"""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from statistics import fmean
from typing import NamedTuple, Self
from zlib import crc32

from mlo_coordinator.domain.rounds import StationReading
from mlo_coordinator.wifi.network import Network, Station

_USUAL_UPLINK_SHARE = 0.15
_USUAL_BACKLOG_MBPS = 400.0
SILENT_MBPS = 0.01
IDLE_MBPS = 0.3  # Less than this, without a queue, is background chatter.
IDLE_SHARE = 0.02  # Less than this share of a station's usual throughput is no backlog.
_DIP_SHARE = 0.6  # One unflagged round above this share of the usual is still a backlog.
_STREAM_GROWTH = 1.2  # A stream that is flagged and has grown less is only held up.
_MISSING_ROUNDS = 3  # A station that is unreported for longer counts as idle.
_REMEMBERED_STATIONS = 256  # So many that have left are remembered.
_MEAN_LOAD_ROUNDS = 20_000  # These are several working days.


class MeanLoad(NamedTuple):
    """The mean backlogs of a station or an AP, over the rounds in which the network had any."""

    backlogs: float = 0.0
    rounds: int = 0

    def after(self, backlogs: float) -> Self:
        rounds = min(self.rounds + 1, _MEAN_LOAD_ROUNDS)
        return type(self)(self.backlogs + (backlogs - self.backlogs) / rounds, rounds)


class Load(StrEnum):
    IDLE = "idle"
    STREAM = "stream"
    """It gets all that it wants."""
    BACKLOG = "backlog"


@dataclass
class StationDemand:
    """One station's, as of its last reading."""

    load: Load = Load.IDLE
    round: int = 0
    mbps: float = 0.0
    usual_mbps: float = 0.0
    """A running mean over its rounds with a backlog."""
    least_mbps: float | None = None
    """The least that it is known to have got while its present backlog lasted."""
    setup: int = 0
    """A digest of its place, channels and rules. What is usual holds only while those stay."""
    uplink_share: float = _USUAL_UPLINK_SHARE
    in_doubt: bool = False
    """Its backlog seems to have ended, but that may be the doing of our restrictions."""
    flagged_rounds: int = 0
    """In a row, its AP has said that it wanted more, which of a stream means that it is held up."""
    phy_offset: float = 0.0
    """What the model has learned of its PHY rates, for the next AP that it joins."""
    mean_load: MeanLoad = field(default_factory=MeanLoad)

    @property
    def backlogged(self) -> bool:
        return self.load is Load.BACKLOG

    @property
    def may_be_backlogged(self) -> bool:
        return self.backlogged or self.in_doubt

    @property
    def held_up_rounds(self) -> int:
        return 0 if self.backlogged else self.flagged_rounds


@dataclass
class Demand:
    stations: dict[str, StationDemand] = field(default_factory=dict)
    """The present ones, and the latest to have left."""
    rounds: int = 0
    aps_with_reliable_backlog: list[str] = field(default_factory=list)
    """Those that have reported traffic without a backlog, so that their flags mean something."""
    ap_loads: dict[str, MeanLoad] = field(default_factory=dict)


@dataclass(frozen=True)
class DemandTracker:
    demand: Demand
    network: Network

    def current(self) -> dict[str, StationDemand]:
        """Of the present stations that have been reported lately."""
        known, since = self.demand.stations, self.demand.rounds - _MISSING_ROUNDS
        present = ((s.id, known.get(s.id)) for s in self.network.stations)
        return {station: flow for station, flow in present if flow and flow.round >= since}

    def observe(
        self,
        readings: Mapping[str, StationReading],
        restricted: Container[str] = (),
        squeezed: Container[str] = (),
    ) -> set[str]:
        """Take in a round, and return whose backlog began or ended. A join or leave is neither.

        We could have cut off the `restricted` stations, and starved the `squeezed` ones.
        """
        demand, known, changed = self.demand, self.current(), set()
        demand.rounds += 1
        flagged = [reading.throughput_mbps for reading in readings.values() if reading.backlogged]
        chatter_mbps = min(IDLE_MBPS, IDLE_SHARE * fmean(flagged)) if flagged else 0.0
        for station in self.network.stations:
            if (reading := readings.get(station.id)) is None:
                continue
            flow = demand.stations[station.id] = demand.stations.get(station.id) or StationDemand()
            was, last_mbps, was_flagged = flow.may_be_backlogged, flow.mbps, flow.flagged_rounds > 0
            load = self._classify(station, flow, reading, chatter_mbps)
            is_ours = reading.backlogged and station.id in squeezed
            is_ours |= station.id in restricted and load is Load.IDLE
            is_known, has_fallen = station.id in known, flow.mbps < _DIP_SHARE * flow.usual_mbps
            flow.in_doubt = is_known and flow.backlogged and load is not Load.BACKLOG and is_ours
            flow.load = load
            # Beside others' restrictions, a station's throughput can rise a lot without a new flag.
            has_begun = not was_flagged or last_mbps <= max(SILENT_MBPS, IDLE_SHARE * flow.mbps)
            if is_known and was != flow.may_be_backlogged:
                changed |= {station.id} if (has_fallen if was else has_begun) else set()
            _note_throughput(flow, last_mbps if is_known and (was or not has_begun) else None)
        self._note_mean_loads()
        self._forget_the_long_gone()
        return changed

    def _classify(
        self, station: Station, flow: StationDemand, reading: StationReading, chatter_mbps: float
    ) -> Load:
        """Note a reading, and return what kind of traffic it shows.

        Some APs flag every station as backlogged, however little it moves.
        """
        reliable, mbps = self.demand.aps_with_reliable_backlog, reading.throughput_mbps
        if flow.setup != (setup := crc32(f"{station.identity}{station.default}".encode())):
            flow.setup, flow.usual_mbps = setup, 0.0
        least_mbps = chatter_mbps
        if flow.usual_mbps and station.ap not in reliable:
            least_mbps = IDLE_SHARE * flow.usual_mbps
        if flow.least_mbps is not None:
            least_mbps = min(least_mbps, flow.least_mbps / 2)
        load = Load.STREAM if mbps >= IDLE_MBPS else Load.IDLE
        if reading.backlogged and mbps > max(SILENT_MBPS, least_mbps):
            is_held_up = flow.load is Load.STREAM and mbps <= _STREAM_GROWTH * flow.mbps
            load = Load.BACKLOG
            if is_held_up and station.ap in reliable and not flow.in_doubt:
                load, mbps = Load.STREAM, flow.mbps
        elif not reading.backlogged and load is Load.STREAM:
            reliable += [station.ap] * (station.ap not in reliable)
            # One flag can be wrong.
            if flow.backlogged and flow.flagged_rounds and mbps >= _DIP_SHARE * flow.usual_mbps:
                load = Load.BACKLOG
        flow.flagged_rounds = flow.flagged_rounds + 1 if reading.backlogged else 0
        flow.round, flow.mbps = self.demand.rounds, mbps
        if reading.uplink_mbps is not None and load is not Load.IDLE and reading.throughput_mbps:
            flow.uplink_share = reading.uplink_mbps / reading.throughput_mbps
        return load

    def _note_mean_loads(self) -> None:
        """Channels are planned for the hours in which somebody wants more."""
        current, ap_loads = self.current(), self.demand.ap_loads
        if not any(flow.backlogged for flow in current.values()):
            return
        for ap in self.network.aps:
            backlogs = 0.0
            for flow in (current[s.id] for s in ap.stations if s.id in current):
                own = 1.0 if flow.backlogged else min(flow.mbps / _USUAL_BACKLOG_MBPS, 1.0)
                flow.mean_load, backlogs = flow.mean_load.after(own), backlogs + own
            ap_loads[ap.name] = ap_loads.get(ap.name, MeanLoad()).after(backlogs)

    def _forget_the_long_gone(self) -> None:
        demand = self.demand
        excess = len(demand.stations) - len(self.network.stations) - _REMEMBERED_STATIONS
        if excess > 0:
            for station in sorted(demand.stations, key=lambda s: demand.stations[s].round)[:excess]:
                del demand.stations[station]


def _note_throughput(flow: StationDemand, last_mbps: float | None) -> None:
    """`last_mbps` is the reading before, if that was part of the same backlog after all."""
    if flow.backlogged:
        flow.usual_mbps += (flow.mbps - flow.usual_mbps) * (0.25 if flow.usual_mbps else 1)
        seen = flow.mbps, flow.least_mbps, last_mbps
        flow.least_mbps = min(mbps for mbps in seen if mbps is not None and mbps > SILENT_MBPS)
    elif not flow.in_doubt:
        flow.least_mbps = None
        # A station whose signal has collapsed must come to count again.
        flow.usual_mbps *= 0.9 if flow.load is Load.STREAM else 1
