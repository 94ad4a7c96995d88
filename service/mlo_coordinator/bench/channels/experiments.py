"""The channel planner's tables. Unless one says otherwise, a figure is over the choice at boot."""

from collections.abc import Sequence
from functools import partial
from statistics import fmean

from mlo_coordinator.bench.channels import runs, scale
from mlo_coordinator.bench.channels.rivals import Yield
from mlo_coordinator.bench.channels.runs import Figures
from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.floor.options import FloorBench, chosen
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.simulation.floor.mix import MIXES, Mix

SCALE_APS = (100, 1000)
_LAYOUTS = 20


def _floor(aps: int = 9, **parameters: float) -> Mix:
    sizes = {"aps": aps, "stations": 6 * aps, "factory_channels": 0}
    return MIXES["factory"].changed(sizes | parameters)


# (floor, plans in a row)
CASES = {
    **{f"boot-{aps}": (_floor(aps), 1) for aps in (4, 9, 16)},
    **{f"factory-{aps}": (_floor(aps, factory_channels=1), 1) for aps in (4, 9, 16)},
    "noisy-surveys": (_floor(survey_noise=0.15), 1),
    "no-scans": (_floor(scans=0), 1),
    "factory-no-scans": (_floor(scans=0, factory_channels=1), 3),
}


def channels(bench: Bench) -> list[Table]:
    """Channel plans through the API, beside factory channels and a least-used controller."""
    bench, rows, rivals = FloorBench.of(bench), [], []
    seeds = bench.seeds(_LAYOUTS)
    for name, (usual, plans) in chosen("case", bench.cases, CASES).items():
        mix = bench.applied_to(usual)
        found = bench.map(name, partial(runs.planned, mix, plans), seeds)
        worst = {f"Worst {x.lower()}": f"{min(f[x] for f in found):.3f}" for x in ("Total", "Bulk")}
        below = sum(min(f["Total"], f["Bulk"]) < 0.98 for f in found)
        counts = {x: int(sum(f[x] for f in found)) for x in ("Rolled back", "Advised to stay")}
        most = {"Rounds": max(f["Rounds"] for f in found)}
        rows.append({"Case": name, **_means(found), **worst, "Below 0.98": below, **counts, **most})
        if name.startswith("boot"):
            others = bench.map(f"rivals at {mix.aps}", partial(runs.rivals, mix), seeds)
            rivals += [
                {"APs": mix.aps, "Channels": rival, **_means([_figures(x[rival]) for x in others])}
                for rival in others[0]
            ]
    tables = [
        Table(f"Over the choice at boot, on {len(seeds)} floors", rows),
        Table("Rivals", rivals),
    ]
    return [table for table in tables if table.rows]


def levers(bench: Bench) -> list[Table]:
    """Channel plans alone, link steering alone, and both."""
    mix, rounds = FloorBench.of(bench).applied_to(_floor()), bench.rounds(60)
    found = bench.map("levers", partial(runs.levers, mix, rounds), bench.seeds(_LAYOUTS))
    rows = [{"Lever": lever, **_means([x[lever] for x in found])} for lever in found[0]]
    return [Table(f"Over the choice at boot without steering, on {len(found)} floors", rows)]


def channels_steady(bench: Bench) -> list[Table]:
    """Whether `auto` leaves a steady site alone once it has settled."""
    mix, rounds = FloorBench.of(bench).applied_to(_floor(factory_channels=1)), bench.rounds(5000)
    found = bench.map("steady", partial(runs.steady, mix, rounds), bench.seeds(2))
    return [Table(f"{rounds:,} rounds from factory channels", [*map(dict, found)])]


def heavy_neighbour(bench: Bench) -> list[Table]:
    """Which radios move when a busy network appears beside a planned site."""
    mix = FloorBench.of(bench).applied_to(_floor())
    found = bench.map("neighbour", partial(runs.heavy_neighbour, mix), bench.seeds(_LAYOUTS))
    most = {"Most others": max(f["Others moved"] for f in found)}
    return [Table(f"Radios, on {len(found)} floors", [{**_means(found), **most}])]


def channels_scale(bench: Bench) -> list[Table]:
    """The time and memory that advice takes on large sites."""
    return [Table("One GET of the advice", [scale.cost(n, bench.first_seed) for n in SCALE_APS])]


def _figures(found: Yield) -> Figures:
    return {"Total": found.total, "Bulk": found.bulk}


def _means(found: Sequence[Figures]) -> dict[str, object]:
    """Ratios get an interval, and counts none."""
    return {
        name: (Estimate.of if isinstance(first, float) else fmean)(f[name] for f in found)
        for name, first in found[0].items()
    }
