"""Comparisons as plots, with a panel for each network. Importing this needs matplotlib."""

from collections.abc import Callable, Sequence
from pathlib import Path

from mlo_coordinator.arrays import Floats
from mlo_coordinator.bench import plots
from mlo_coordinator.bench.estimates import Curve, Estimate
from mlo_coordinator.compare import scores
from mlo_coordinator.compare.play import Comparison
from mlo_coordinator.wifi.network import Network

_ByCheckpoint = Callable[[Comparison, str], dict[int, Floats]]


def draw(folder: Path, comparisons: Sequence[Comparison]) -> list[Path]:
    paths = []
    for name, label, by_checkpoint in (
        ("throughput", "throughput in force, Mbit/s", scores.in_force_by_checkpoint),
        ("recommendation", "recommendation's throughput, Mbit/s", scores.recommended_by_checkpoint),
    ):
        paths.append(path := folder / f"{name}.png")
        plots.by_round(path, [_panel(x, by_checkpoint) for x in comparisons], label)
    networks = {x.testbed.name: x.testbed.world(x.seeds[0]).network for x in comparisons}
    if all(map(_has_positions, networks.values())):
        paths.append(path := folder / "layout.png")
        plots.layouts(path, networks)
    return paths


def _has_positions(network: Network) -> bool:
    return all(ap.position and all(s.position for s in ap.stations) for ap in network.aps)


def _panel(comparison: Comparison, by_checkpoint: _ByCheckpoint) -> plots.Panel:
    """Layouts differ far more than methods do, so the bands leave that difference out."""
    best_mbps = scores.best_mbps(comparison)
    layout_effect = best_mbps - best_mbps.mean()
    curves: dict[str, Curve] = {}
    for method in comparison.runs:
        points = by_checkpoint(comparison, method).items()
        curves[method] = {number: Estimate.of(mbps - layout_effect) for number, mbps in points}
    levels = {
        comparison.best_name: float(best_mbps.mean()),
        "no coordinator": scores.baseline(comparison).mbps.mean,
    }
    return plots.Panel(comparison.testbed.name, curves, levels)
