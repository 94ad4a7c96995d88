"""The channel planner's tables. Unless one says otherwise, a figure is over the choice at boot."""

from collections.abc import Sequence
from functools import partial
from statistics import fmean

from mlo_coordinator.bench.channels import runs, scale
from mlo_coordinator.bench.channels.levers import played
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
    "europe": (_floor(european_power=1, repeaters=1, lacking_share=0.3), 1),
    "missing-reports": (_floor(lost_report_share=0.1), 1),
    "noisy-surveys": (_floor(survey_noise=0.15), 1),
    "no-scans": (_floor(scans=0), 1),
    "factory-no-scans": (_floor(scans=0, factory_channels=1), 3),
}
_PEOPLE = MIXES["people"].changed({"aps": 9, "stations": 54, "hidden_activity": 0.5})
LEVER_CASES = {
    "stock": _PEOPLE,
    "multi-link": _PEOPLE.changed({"legacy_share": 0.5, "link_steering": 1}),
}
_COUNTED = "Rolled back", "Radios moved back", "Clients cut off", "Advised to stay"
_COUNTED_CLAIMS = "Measured plans", "Total within its interval", "Bulk within its interval"


def channels(bench: Bench) -> list[Table]:
    """Channel plans through the API, and how true their predicted and measured gains are."""
    bench, rows, claims = FloorBench.of(bench), [], []
    seeds = bench.seeds(_LAYOUTS)
    for name, (usual, plans) in chosen("case", bench.cases, CASES).items():
        found = bench.map(name, partial(runs.planned, bench.applied_to(usual), plans), seeds)
        rows.append(
            {
                "Case": name,
                **_means([{x: f[x] for x in ("Total", "Bulk", "Switches")} for f in found]),
                **{
                    f"Worst {x.lower()}": f"{min(f[x] for f in found):.3f}"
                    for x in ("Total", "Bulk")
                },
                "Below 0.98": sum(min(f["Total"], f["Bulk"]) < 0.98 for f in found),
                **_counts(found, _COUNTED),
                "Rounds": max(f["Rounds"] for f in found),
            }
        )
        if measured := [f for f in found if "Measured plans" in f]:
            ratios = [{x: value for x, value in f.items() if " / " in x} for f in measured]
            claims.append({"Case": name, **_counts(measured, _COUNTED_CLAIMS), **_means(ratios)})
    tables = [
        Table(f"Over the choice at boot, on {len(seeds)} floors", rows),
        Table("What the plans claimed when they ended", claims),
    ]
    return [table for table in tables if table.rows]


def channel_rivals(bench: Bench) -> list[Table]:
    """Factory channels, and a controller that takes the least-used channel."""
    mix = FloorBench.of(bench).applied_to(_floor())
    found = bench.map("rivals", partial(runs.rivals, mix), bench.seeds(_LAYOUTS))
    rows = [{"Channels": x, **_means([_figures(f[x]) for f in found])} for x in found[0]]
    return [Table(f"Over the choice at boot, on {len(found)} floors", rows)]


def levers(bench: Bench) -> list[Table]:
    """Links, clients and channels, alone and together, among people who walk."""
    bench, tables = FloorBench.of(bench), []
    for name, usual in chosen("case", bench.cases, LEVER_CASES).items():
        run = partial(played, bench.applied_to(usual), bench.rounds(60))
        found = bench.map(name, run, bench.seeds(_LAYOUTS))
        rows = [{"Levers": x, **_means([f[x] for f in found])} for x in found[0]]
        tables.append(Table(f"{name}: over no coordinator, on {len(found)} floors", rows))
    return tables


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


def _counts(found: Sequence[Figures], names: Sequence[str]) -> dict[str, int]:
    return {name: int(sum(f[name] for f in found)) for name in names}


def _means(found: Sequence[Figures]) -> dict[str, object]:
    """Ratios get an interval, and counts none."""
    return {
        name: (Estimate.of if isinstance(first, float) else fmean)(f[name] for f in found)
        for name, first in found[0].items()
    }
