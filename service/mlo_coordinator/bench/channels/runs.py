"""One floor's channels, planned through the API."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from mlo_coordinator.bench.channels.rivals import Yield, least_used, true_yield
from mlo_coordinator.bench.floor.runs import own_coordinator
from mlo_coordinator.client import Client
from mlo_coordinator.domain.changes import PlanState, SwitchOutcome
from mlo_coordinator.domain.network import ChannelPlanning
from mlo_coordinator.domain.rounds import Mode
from mlo_coordinator.schemas.channel_plans import ChannelPlanView, PlanSummary
from mlo_coordinator.schemas.commands import SettingsChange
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.building import LINKS, Neighbours
from mlo_coordinator.simulation.floor.layout import boot_channels, factory_channels
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.world import SURVEY_ROUNDS, Floor

Figures = dict[str, float]

_WATCHED_ROUNDS = SURVEY_ROUNDS + 2
# It is next to the first AP, on that AP's 5 GHz channel, and fades as our own APs' signals do.
_HEAVY_LINK, _HEAVY_LOAD, _HEAVY_WALL_DB = 1, 0.7, 20.0


@dataclass
class Site:
    floor: Floor
    client: Client
    aps: FloorAps

    def play(self, rounds: int) -> None:
        for _ in range(rounds):
            self.aps.play_round()

    def apply(self) -> tuple[ChannelPlanView, int]:
        """The plan, and the rounds that it took."""
        plan, rounds = self.client.apply_channel_plan(), 0
        while self.client.session().mode is Mode.SWITCHING:
            self.play(1)
            rounds += 1
        return plan, rounds

    def moves_advised(self) -> set[tuple[str, int]]:
        self.aps.announce(everyone=True)
        links = self.client.channel_plan().links
        return {(link.ap, link.link_id) for link in links if link.proposed != link.current}

    def present(self) -> Yield:
        return true_yield(self.floor, self.floor.layout.channels)

    def at_boot(self) -> Yield:
        return true_yield(self.floor, boot_channels(self.floor.layout.building))


@contextmanager
def site(mix: Mix, seed: int, **settings: object) -> Iterator[Site]:
    floor = Floor(mix, seed)
    with own_coordinator() as client:
        client.configure(SettingsChange.model_validate(settings))
        yield Site(floor, client, FloorAps(client, floor))


def planned(mix: Mix, plans: int, seed: int) -> Figures:
    """The claims about gains are those of the first plan."""
    with site(mix, seed) as one:
        reached = [one.present()]
        boot = one.at_boot() if mix.factory_channels else reached[0]
        rounds, endings = 0, []
        for _ in range(plans):
            one.play(_WATCHED_ROUNDS)
            rounds = max(rounds, took := one.apply()[1])
            advice = one.client.channel_plan()
            if took and advice.last_plan:
                endings.append(advice.last_plan)
                reached.append(one.present())
        radios = [radio for ending in endings for radio in ending.radios]
        return {
            "Total": reached[-1].over(boot).total,
            "Bulk": reached[-1].over(boot).bulk,
            "Switches": one.aps.switches,
            "Rounds": rounds,
            "Rolled back": sum(ending.state is PlanState.ROLLED_BACK for ending in endings),
            "Radios moved back": sum(x.outcome is SwitchOutcome.MOVED_BACK for x in radios),
            "Clients cut off": len(one.floor.tally.disturbance.cut_off),
            "Advised to stay": all(link.proposed == link.current for link in advice.links),
            **(_claims(endings[0], reached[1].over(reached[0])) if endings else {}),
        }


def _claims(ending: PlanSummary, truth: Yield) -> Figures:
    total, bulk = ending.realised_gain, ending.realised_bulk_gain
    if not (total and bulk):
        return {}
    return {
        "Measured plans": 1,
        "Total within its interval": total.low <= truth.total - 1 <= total.high,
        "Bulk within its interval": bulk.low <= truth.bulk - 1 <= bulk.high,
        "Measured / true total": (1 + total.estimate) / truth.total,
        "Interval's top / estimate": (1 + total.high) / (1 + total.estimate),
        "Predicted / true total": (1 + (ending.predicted_total_gain or 0)) / truth.total,
        "Predicted / true bulk": (1 + ending.predicted_gain) / truth.bulk,
    }


def rivals(mix: Mix, seed: int) -> dict[str, Yield]:
    floor = Floor(mix, seed)
    building = floor.layout.building
    boot = true_yield(floor, boot_channels(building))
    others = {"factory": factory_channels(building), "least-used": least_used(floor)}
    return {name: true_yield(floor, channels).over(boot) for name, channels in others.items()}


def steady(mix: Mix, rounds: int, seed: int) -> Figures:
    with site(mix, seed, channel_planning=ChannelPlanning.AUTO) as one:
        switched_in = [played for played in range(1, rounds + 1) if _switches(one)]
        return {
            "Switches": one.aps.switches,
            "Last in round": max(switched_in, default=0),
            "Bulk": one.present().over(one.at_boot()).bulk,
        }


def heavy_neighbour(mix: Mix, seed: int) -> Figures:
    with site(mix, seed, observe_only=True) as one:
        one.play(_WATCHED_ROUNDS)
        one.apply()
        affected = _add_heavy_neighbour(one.floor)
        one.play(SURVEY_ROUNDS)
        before, advised = one.present(), one.moves_advised()
        one.apply()
        return {
            "Affected": len(affected),
            "Of them moved": len(advised & affected),
            "Others moved": len(advised - affected),
            "Bulk, over staying": one.present().over(before).bulk,
        }


def _switches(one: Site) -> bool:
    before = one.aps.switches
    one.play(1)
    return one.aps.switches > before


def _add_heavy_neighbour(floor: Floor) -> set[tuple[str, int]]:
    """Returns the radios that defer to it."""
    building, channels = floor.layout.building, floor.layout.channels
    old = building.neighbours
    neighbours = Neighbours(
        np.vstack([old.places_m, building.places_m[0]]),
        np.append(old.shielding_db, _HEAVY_WALL_DB),
        (*old.channels, channels[0]),
        np.vstack([old.load, _HEAVY_LOAD * (np.arange(LINKS) == _HEAVY_LINK)]),
    )
    floor.retune(channels, replace(building, neighbours=neighbours))
    senses = floor.layout.senses_neighbours[-1, :, _HEAVY_LINK]
    return {
        (ap.name, _HEAVY_LINK)
        for ap, own, heard in zip(floor.network.aps, channels, senses, strict=True)
        if heard and own[_HEAVY_LINK].overlaps(channels[0][_HEAVY_LINK])
    }
