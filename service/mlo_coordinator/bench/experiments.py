"""Every experiment with the flags that it honours, and the writing of its results."""

from pydantic_core import to_json

from mlo_coordinator.bench import (
    advice,
    agent,
    comparison,
    lateness,
    live,
    modes,
    packets,
    protection,
    saturated,
    seeds,
    speed,
    targets,
    theory,
    tree,
)
from mlo_coordinator.bench.channels import experiments as channels
from mlo_coordinator.bench.clients import experiments as clients
from mlo_coordinator.bench.experiment import Experiment, Option
from mlo_coordinator.bench.floor import experiments as floor
from mlo_coordinator.bench.floor.rivals import RIVALS
from mlo_coordinator.bench.latency_by_round import latency_by_round
from mlo_coordinator.bench.load import experiment as load
from mlo_coordinator.bench.monitoring.findings import findings
from mlo_coordinator.bench.monitoring.history import history
from mlo_coordinator.bench.ns3.channels import ns3_channels
from mlo_coordinator.bench.ns3.clients import ns3_clients
from mlo_coordinator.bench.ns3.loop import ns3
from mlo_coordinator.bench.ns3.through_api import ns3_downlink, ns3_uplink
from mlo_coordinator.bench.runs import GUIDED, METHODS, UNGUIDED
from mlo_coordinator.bench.session import Bench

_SAMPLED = (Option.SEED, Option.LAYOUTS)
_PLAYED = (*_SAMPLED, Option.ROUNDS)
_ON_FLOORS = (*_PLAYED, Option.FLOOR, Option.OTHER)
_STRATEGIES = (GUIDED, UNGUIDED)
_SERVICES = (floor.COORDINATOR, floor.OTHER)
_FLOOR_CONTROLLERS = (*_SERVICES, *RIVALS)

EXPERIMENTS = {
    experiment.name: experiment
    for experiment in (
        Experiment(floor.floor, _ON_FLOORS, _FLOOR_CONTROLLERS, floor.CASES),
        Experiment(floor.sweeps, _ON_FLOORS, _FLOOR_CONTROLLERS, floor.SWEEPS),
        Experiment(floor.sites, _ON_FLOORS, _FLOOR_CONTROLLERS, floor.SITES),
        Experiment(clients.clients, (*_PLAYED, Option.FLOOR), clients.CONTROLLERS, clients.CASES),
        Experiment(lateness.lateness, _PLAYED),
        Experiment(channels.channels, (*_SAMPLED, Option.FLOOR), cases=channels.CASES),
        Experiment(channels.channel_rivals, (*_SAMPLED, Option.FLOOR)),
        Experiment(channels.levers, (*_PLAYED, Option.FLOOR), cases=channels.LEVER_CASES),
        Experiment(channels.channels_steady, (*_PLAYED, Option.FLOOR)),
        Experiment(channels.heavy_neighbour, (*_SAMPLED, Option.FLOOR)),
        Experiment(channels.channels_scale, (Option.SEED,)),
        Experiment(targets.targets, _PLAYED, METHODS),
        Experiment(targets.stopping, _PLAYED, _STRATEGIES),
        Experiment(saturated.saturated, _PLAYED, cases=saturated.CASES),
        Experiment(protection.protection, _PLAYED, _STRATEGIES),
        Experiment(comparison.convergence, _PLAYED, METHODS),
        Experiment(comparison.tuning, (Option.LAYOUTS, Option.ROUNDS), ("UCT", "DNG-MCTS", "TPE")),
        Experiment(tree.tree, _PLAYED),
        Experiment(theory.theorem, _PLAYED),
        Experiment(theory.selections, _PLAYED, METHODS),
        Experiment(packets.packets, _PLAYED, METHODS),
        Experiment(modes.modes, _PLAYED, METHODS),
        Experiment(modes.latency, _PLAYED, METHODS),
        Experiment(latency_by_round, _PLAYED, METHODS),
        Experiment(seeds.seeding, (*_PLAYED, Option.MODEL), _STRATEGIES),
        Experiment(advice.advice, (*_SAMPLED, Option.MODEL)),
        Experiment(speed.speed, _PLAYED, _STRATEGIES),
        Experiment(live.churn, _PLAYED),
        Experiment(live.drift, _PLAYED),
        Experiment(live.faults, _PLAYED),
        Experiment(live.controls, _PLAYED),
        Experiment(live.objectives, _PLAYED, _STRATEGIES),
        Experiment(findings, _PLAYED),
        Experiment(history, (Option.SEED, Option.ROUNDS)),
        Experiment(load.load, _PLAYED, cases=load.PARTS),
        Experiment(agent.agent, (Option.SEED, Option.ROUNDS)),
        Experiment(ns3, _PLAYED),
        Experiment(ns3_downlink, (*_PLAYED, Option.OTHER), _SERVICES),
        Experiment(ns3_uplink, (*_PLAYED, Option.OTHER), _SERVICES),
        Experiment(ns3_channels, _PLAYED),
        Experiment(ns3_clients, _PLAYED),
    )
}


def run(name: str, bench: Bench) -> str:
    """Write the experiment's JSON and plots into the folder, and return its tables as text."""
    bench.folder.mkdir(parents=True, exist_ok=True)
    tables = EXPERIMENTS[name].run(bench)
    results = {"experiment": name, "options": bench, "tables": tables}
    (bench.folder / f"{name}.json").write_bytes(to_json(results, indent=2))
    return "\n\n".join(table.markdown() for table in tables)
