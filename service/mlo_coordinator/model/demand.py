"""What each station wants."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from statistics import fmean
from typing import NamedTuple, Self

from mlo_coordinator.domain.rounds import StationReading
from mlo_coordinator.wifi.network import Network

_USUAL_UPLINK_SHARE = 0.15
_USUAL_BACKLOG_MBPS = 400.0
_LEAST_MBPS = 0.01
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
    uplink_share: float = _USUAL_UPLINK_SHARE
    in_doubt: bool = False
    """Its last reading did not look like a backlog, and was given the benefit of the doubt."""
    flagged_rounds: int = 0
    """In a row, its AP has said that it wanted more, which of a stream means that it is held up."""
    phy_offset: float = 0.0
    """What the model has learned of its PHY rates, for the next AP that it joins."""
    mean_load: MeanLoad = field(default_factory=MeanLoad)

    @property
    def backlogged(self) -> bool:
        return self.load is Load.BACKLOG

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

    def observe(self, readings: Mapping[str, StationReading], *, is_steered: bool) -> set[str]:
        """Take in a round. Returns whose backlog began or ended; a join or leave is neither."""
        demand, before = self.demand, {s: flow.backlogged for s, flow in self.current().items()}
        demand.rounds += 1
        flagged = [reading.throughput_mbps for reading in readings.values() if reading.backlogged]
        typical_mbps, changed = fmean(flagged) if flagged else 0.0, set()
        discerning, starved_mbps = set(demand.aps_with_reliable_backlog), typical_mbps / 3
        for station in self.network.stations:
            if (reading := readings.get(station.id)) is None:
                continue
            flow = demand.stations[station.id] = demand.stations.get(station.id) or StationDemand()
            flow.flagged_rounds = flow.flagged_rounds + 1 if reading.backlogged else 0
            was_backlogged = before.get(station.id, False)
            has_reliable_backlog = station.ap in discerning
            # Starved stations hover about any threshold, so leaving a backlog takes more.
            others_mbps = 0 if has_reliable_backlog else typical_mbps / (1 + 9 * was_backlogged)
            load = self._load(reading, max(flow.usual_mbps, others_mbps))
            if load is Load.STREAM and not (reading.backlogged or has_reliable_backlog):
                demand.aps_with_reliable_backlog.append(station.ap)
                discerning.add(station.ap)
            is_held_up = flow.load is Load.STREAM and load is Load.BACKLOG and has_reliable_backlog
            if is_held_up and reading.throughput_mbps <= _STREAM_GROWTH * flow.mbps:
                flow.round = demand.rounds
                continue
            # One flag can be wrong, and one silence can be the doing of our own restrictions.
            has_dipped = reading.throughput_mbps >= _DIP_SHARE * flow.usual_mbps
            is_doubtful = is_steered if reading.backlogged else has_dipped
            is_excused = was_backlogged and is_doubtful and not flow.in_doubt
            flow.in_doubt = load is not Load.BACKLOG and is_excused
            most_mbps = max(flow.mbps, flow.usual_mbps * was_backlogged, reading.throughput_mbps)
            is_starved = flow.flagged_rounds > 1 and most_mbps < starved_mbps * (
                not has_reliable_backlog
            )
            self._update(flow, Load.BACKLOG if flow.in_doubt else load, reading)
            if station.id in before and flow.backlogged != was_backlogged and not is_starved:
                changed.add(station.id)
        self._note_mean_loads()
        self._forget_the_long_gone()
        return changed

    def _load(self, reading: StationReading, usual_mbps: float) -> Load:
        """APs that cannot tell say that every station is backlogged, however little it moves."""
        mbps = reading.throughput_mbps
        if reading.backlogged and mbps > max(_LEAST_MBPS, IDLE_SHARE * usual_mbps):
            return Load.BACKLOG
        return Load.STREAM if mbps >= IDLE_MBPS else Load.IDLE

    def _update(self, flow: StationDemand, load: Load, reading: StationReading) -> None:
        flow.load, flow.round, flow.mbps = load, self.demand.rounds, reading.throughput_mbps
        if flow.backlogged and not flow.in_doubt:
            flow.usual_mbps += (flow.mbps - flow.usual_mbps) * (0.25 if flow.usual_mbps else 1)
        elif load is Load.STREAM:
            # Or a station whose signal has collapsed would never count again.
            flow.usual_mbps *= 0.9
        if reading.uplink_mbps is not None and load is not Load.IDLE and flow.mbps:
            flow.uplink_share = reading.uplink_mbps / flow.mbps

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
