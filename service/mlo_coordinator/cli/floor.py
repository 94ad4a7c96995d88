"""The floor on the command line: a flag for each parameter, and a run's closing summary."""

import argparse
from collections.abc import Sequence

import numpy as np

from mlo_coordinator.cli.terminal.assessment import phase
from mlo_coordinator.cli.terminal.outcome import closing_lines
from mlo_coordinator.cli.terminal.tables import table
from mlo_coordinator.schemas.replies import SessionView
from mlo_coordinator.simulation.floor.mix import NUMERIC_PARAMETERS, PhysicsKind
from mlo_coordinator.simulation.floor.traffic import Traffic
from mlo_coordinator.simulation.floor.world import Floor


def add_mix_options(parser: argparse.ArgumentParser, without: tuple[str, ...] = ()) -> None:
    group = parser.add_argument_group(
        "the floor's parameters",
        "The defaults are those of floor; the other scenarios change some, and bench has --vary 1.",
    )
    group.add_argument(
        "--physics",
        choices=[physics.value for physics in PhysicsKind],
        help="fluid divides airtime by a formula, and turns plays each transmit opportunity; "
        f"default: {PhysicsKind.FLUID}",
    )
    group.add_argument(
        "--signals",
        metavar="FILE",
        help="a CSV of signals measured in a building, in place of the grid; --aps thins it",
    )
    for parameter in NUMERIC_PARAMETERS:
        if parameter.name not in without:
            group.add_argument(
                flag(parameter.name),
                type=int if parameter.type is int else float,
                metavar="N" if parameter.type is int else "X",
                help=f"{parameter.metadata['meaning']}; default: {parameter.default:.3g}",
            )


def flag(parameter: str) -> str:
    return "--" + parameter.replace("_", "-")


def given_parameters(arguments: argparse.Namespace) -> dict[str, float | str]:
    names = ["physics", "signals", *(parameter.name for parameter in NUMERIC_PARAMETERS)]
    values = {name: getattr(arguments, name) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def unsteered_mbps(floor: Floor, traffic: Traffic) -> float:
    """A round's total on the last round's channels and BSSs, if no link were steered."""
    layout = floor.played_layout
    return float(floor.air(layout, traffic, layout.links[None]).mbps.sum())


def summary(
    floor: Floor, session: SessionView, unsteered: Sequence[float], *, has_switched: bool
) -> str:
    """The simulator's truth, and then what the coordinator makes of the reports.

    It covers the latest rounds: one for each of the totals in `unsteered`.
    """
    tally, layout, rounds = floor.tally, floor.layout, np.s_[-len(unsteered) :]
    score = tally.score(rounds)
    before = np.mean(tally.baseline_mbps[rounds], axis=0)
    after = np.mean(tally.got_mbps[rounds], axis=0)
    kinds = np.select([layout.building.legacy, layout.emlsr], ["legacy", "EMLSR"], "STR")
    rows = [("clients", "stations", "no coordinator", "delivered")]
    for kind in ("legacy", "EMLSR", "STR", "all"):
        if (own := (kinds == kind) | (kind == "all")).any():
            rows.append(
                (kind, str(own.sum()), f"{before[own].sum():.1f}", f"{after[own].sum():.1f}")
            )
    levers = {"the new channels": has_switched, "moving clients": score.moves > 0}
    used = " and ".join(lever for lever, is_used in levers.items() if is_used)
    totals = before.sum(), float(np.mean(unsteered)), after.sum()
    return "\n".join(
        [
            f"\nPlayed {len(unsteered)} rounds of {session.strategy}; now {phase(session)}.",
            "The simulator's true mean throughput under the same traffic, in Mbit/s:\n",
            table(rows, "<>>>"),
            f"\nWhat users got over no coordinator: {score.total - 1:+.1%} in total, "
            f"{score.fair - 1:+.1%} for the typical busy station",
            *(_shares(used, *totals) if used and floor.mix.link_steering else ()),
            *(_moves(floor) if floor.mix.client_details else ()),
            f"Link changes a round: {score.changes:.2f}",
            f"Restricted now: {len(session.restrictions)} of {len(kinds)} stations\n",
            closing_lines(session),
        ]
    )


def _moves(floor: Floor) -> list[str]:
    done = floor.tally.disturbance
    return [f"Clients asked to move: {done.requests.total()} times; {done.moves.total()} went"]


def _shares(levers: str, before_mbps: float, unsteered_mbps: float, after_mbps: float) -> list[str]:
    if not (before_mbps and unsteered_mbps):
        return []
    return [
        f"  from {levers}: {unsteered_mbps / before_mbps - 1:+z.1%}",
        f"  from link steering on top of them: {after_mbps / unsteered_mbps - 1:+z.1%}",
    ]
