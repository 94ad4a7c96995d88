"""Every experiment, and the writing of its results."""

from collections.abc import Callable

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
)
from mlo_coordinator.bench.channels import experiments as channels
from mlo_coordinator.bench.floor.experiments import floor, sites, sweeps
from mlo_coordinator.bench.load.experiment import load
from mlo_coordinator.bench.ns3.channels import ns3_channels
from mlo_coordinator.bench.ns3.loop import ns3
from mlo_coordinator.bench.ns3.through_api import ns3_downlink, ns3_uplink
from mlo_coordinator.bench.session import Bench, Table

EXPERIMENTS: dict[str, Callable[[Bench], list[Table]]] = {
    experiment.__name__.replace("_", "-"): experiment
    for experiment in (
        floor,
        sweeps,
        sites,
        lateness.lateness,
        channels.channels,
        channels.levers,
        channels.channels_steady,
        channels.heavy_neighbour,
        channels.channels_scale,
        targets.targets,
        targets.stopping,
        saturated.saturated,
        protection.protection,
        comparison.convergence,
        comparison.tuning,
        theory.theorem,
        theory.selections,
        packets.packets,
        modes.modes,
        modes.latency,
        seeds.seeding,
        advice.advice,
        speed.speed,
        live.churn,
        live.drift,
        live.faults,
        live.controls,
        live.objectives,
        load,
        agent.agent,
        ns3,
        ns3_downlink,
        ns3_uplink,
        ns3_channels,
    )
}


def run(name: str, bench: Bench) -> str:
    """Write the experiment's JSON and plots into the folder, and return its tables as text."""
    bench.folder.mkdir(parents=True, exist_ok=True)
    tables = EXPERIMENTS[name](bench)
    results = {"experiment": name, "options": bench, "tables": tables}
    (bench.folder / f"{name}.json").write_bytes(to_json(results, indent=2))
    return "\n\n".join(table.markdown() for table in tables)
