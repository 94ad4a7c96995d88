"""What each station wants."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from statistics import fmean

from mlo_coordinator.domain.habits import Habit
from mlo_coordinator.domain.rounds import StationReading
from mlo_coordinator.following.config import TrafficConfig
from mlo_coordinator.wifi.network import Network

_USUAL_UPLINK_SHARE = 0.15
_USUAL_BACKLOG_MBPS = 400.0
_LEAST_MBPS = 0.01


class Load(StrEnum):
    IDLE = "idle"
    STREAM = "stream"
    """It gets all that it wants."""
    BACKLOG = "backlog"


@dataclass
class Traffic:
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
    habit: Habit = field(default_factory=Habit)

    @property
    def backlogged(self) -> bool:
        return self.load is Load.BACKLOG

    @property
    def held_up_rounds(self) -> int:
        return 0 if self.backlogged else self.flagged_rounds


@dataclass
class Demand:
    stations: dict[str, Traffic] = field(default_factory=dict)
    """The present ones, and the latest to have left."""
    rounds: int = 0
    discerning_aps: list[str] = field(default_factory=list)
    """Those that have reported traffic without a backlog, so that their flags mean something."""
    ap_habits: dict[str, Habit] = field(default_factory=dict)


@dataclass(frozen=True)
class DemandTracker:
    demand: Demand
    network: Network
    config: TrafficConfig

    def current(self) -> dict[str, Traffic]:
        """Of the present stations that have been reported lately."""
        known, since = self.demand.stations, self.demand.rounds - self.config.missing_rounds
        present = ((s.id, known.get(s.id)) for s in self.network.stations)
        return {station: flow for station, flow in present if flow and flow.round >= since}

    def observe(self, readings: Mapping[str, StationReading], *, is_steered: bool) -> set[str]:
        """Take in a round. Returns whose backlog began or ended; a join or leave is neither."""
        demand, before = self.demand, {s: flow.backlogged for s, flow in self.current().items()}
        demand.rounds += 1
        flagged = [reading.throughput_mbps for reading in readings.values() if reading.backlogged]
        typical_mbps, changed = fmean(flagged) if flagged else 0.0, set()
        discerning, starved_mbps = set(demand.discerning_aps), self.config.starved * typical_mbps
        for station in self.network.stations:
            if (reading := readings.get(station.id)) is None:
                continue
            flow = demand.stations[station.id] = demand.stations.get(station.id) or Traffic()
            flow.flagged_rounds = flow.flagged_rounds + 1 if reading.backlogged else 0
            was_backlogged = before.get(station.id, False)
            is_discerning = station.ap in discerning
            # Starved stations hover about any threshold, so leaving a backlog takes more.
            others_mbps = 0 if is_discerning else typical_mbps / (1 + 9 * was_backlogged)
            load = self._load(reading, max(flow.usual_mbps, others_mbps))
            if load is Load.STREAM and not (reading.backlogged or is_discerning):
                demand.discerning_aps.append(station.ap)
                discerning.add(station.ap)
            is_held_up = flow.load is Load.STREAM and load is Load.BACKLOG and is_discerning
            if is_held_up and reading.throughput_mbps <= self.config.stream_growth * flow.mbps:
                flow.round = demand.rounds
                continue
            # One flag can be wrong, and one silence can be the doing of our own restrictions.
            has_dipped = reading.throughput_mbps >= self.config.dip_share * flow.usual_mbps
            is_doubtful = is_steered if reading.backlogged else has_dipped
            is_excused = was_backlogged and is_doubtful and not flow.in_doubt
            flow.in_doubt = load is not Load.BACKLOG and is_excused
            most_mbps = max(flow.mbps, flow.usual_mbps * was_backlogged, reading.throughput_mbps)
            is_starved = flow.flagged_rounds > 1 and most_mbps < starved_mbps * (not is_discerning)
            self._update(flow, Load.BACKLOG if flow.in_doubt else load, reading)
            if station.id in before and flow.backlogged != was_backlogged and not is_starved:
                changed.add(station.id)
        self._note_habits()
        self._forget_the_long_gone()
        return changed

    def _load(self, reading: StationReading, usual_mbps: float) -> Load:
        """APs that cannot tell say that every station is backlogged, however little it moves."""
        mbps = reading.throughput_mbps
        if reading.backlogged and mbps > max(_LEAST_MBPS, self.config.idle_share * usual_mbps):
            return Load.BACKLOG
        return Load.STREAM if mbps >= self.config.idle_mbps else Load.IDLE

    def _update(self, flow: Traffic, load: Load, reading: StationReading) -> None:
        flow.load, flow.round, flow.mbps = load, self.demand.rounds, reading.throughput_mbps
        if flow.backlogged and not flow.in_doubt:
            flow.usual_mbps += (flow.mbps - flow.usual_mbps) * (0.25 if flow.usual_mbps else 1)
        elif load is Load.STREAM:
            # Or a station whose signal has collapsed would never count again.
            flow.usual_mbps *= 0.9
        if reading.uplink_mbps is not None and load is not Load.IDLE and flow.mbps:
            flow.uplink_share = reading.uplink_mbps / flow.mbps

    def _note_habits(self) -> None:
        """Channels are planned for the hours in which somebody wants more."""
        current, ap_habits = self.current(), self.demand.ap_habits
        if not any(flow.backlogged for flow in current.values()):
            return
        for ap in self.network.aps:
            backlogs = 0.0
            for flow in (current[s.id] for s in ap.stations if s.id in current):
                own = 1.0 if flow.backlogged else min(flow.mbps / _USUAL_BACKLOG_MBPS, 1.0)
                flow.habit, backlogs = flow.habit.after(own), backlogs + own
            ap_habits[ap.name] = ap_habits.get(ap.name, Habit()).after(backlogs)

    def _forget_the_long_gone(self) -> None:
        demand = self.demand
        excess = len(demand.stations) - len(self.network.stations) - self.config.remembered_stations
        if excess > 0:
            for station in sorted(demand.stations, key=lambda s: demand.stations[s].round)[:excess]:
                del demand.stations[station]
