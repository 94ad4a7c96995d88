"""The figures of the benchmarks and of `compare`."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter
from pydantic_core import to_json

from mlo_coordinator.arrays import Floats
from mlo_coordinator.bench.estimates import Curve
from mlo_coordinator.wifi.network import AccessPoint, Network, Station

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333", "#999999")
# There is one fewer of these, so a colour that comes round again has other dashes.
_DASHES = ("-", "-", "--", "-.", "--", "-.", ":")
_LEVEL_DASHES = ("-", (0, (1, 3)))
_DPI = 120
_ROOM_FOR_BANDS = 0.25
_INCHES_PER_LEGEND_CHARACTER = 0.075


@dataclass(frozen=True)
class Panel:
    title: str
    curves: Mapping[str, Curve]
    levels: Mapping[str, float] = field(default_factory=dict)
    """Horizontal lines to judge the curves by, such as the optimum."""


def convergence(path: Path, panels: Sequence[Panel], y_label: str) -> None:
    """Shares of the best known by round, on a logarithmic axis."""
    panels = [Panel(panel.title, panel.curves, {"best known": 1}) for panel in panels]
    figure, row = _drawn(panels, "round", y_label)
    for axes in row:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.margins(x=0)
        axes.set_ylim(top=1.01)
    figure.savefig(path, dpi=_DPI)
    _save_points(path, panels)


def by_round(path: Path, panels: Sequence[Panel], y_label: str) -> None:
    """Any quantity by round, on a linear axis as in the paper."""
    has_lines = all(len(curve) > 1 for panel in panels for curve in panel.curves.values())
    figure, row = _drawn(panels, "round", y_label, marker="" if has_lines else "o")
    for axes in row:
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.set_xlim(left=0)
    figure.savefig(path, dpi=_DPI)


def curves(path: Path, panels: Sequence[Panel], x_label: str, y_label: str) -> None:
    """A quantity at a few settings."""
    figure, row = _drawn(panels, x_label, y_label, marker="o")
    for axes, panel in zip(row, panels, strict=True):
        axes.set_xticks(sorted(set().union(*panel.curves.values())))
    figure.savefig(path, dpi=_DPI)
    _save_points(path, panels)


def shares(
    path: Path, grids: Mapping[str, Floats], options: Sequence[str], optimum: Sequence[int]
) -> None:
    """Grids of (stations, options), with the optimum's choices boxed."""
    figure = Figure((5.6 * len(grids), 3.8), layout="constrained")
    row = figure.subplots(1, len(grids), squeeze=False)[0]
    for axes, (name, grid) in zip(row, grids.items(), strict=True):
        axes.imshow(grid, cmap="Blues", vmin=0, vmax=1.6, aspect="auto")
        for (station, option), share in np.ndenumerate(grid):
            box = {"fill": False} if optimum[station] == option else None
            axes.text(option, station, f"{share:.0%}", ha="center", va="center", bbox=box)
        axes.set(title=name, xlabel="bands, GHz (the optimum is boxed)", ylabel="station")
        axes.set_xticks(range(len(options)), options, fontsize=8)
        axes.set_yticks(range(len(grid)), [str(station + 1) for station in range(len(grid))])
    figure.savefig(path, dpi=_DPI)


def layouts(path: Path, networks: Mapping[str, Network]) -> None:
    """Floor plans, with a line from each station to its AP. Every device needs a position."""
    figure = Figure((4.4 * len(networks), 4.4), layout="constrained")
    row = figure.subplots(1, len(networks), squeeze=False)[0]
    for axes, (title, network) in zip(row, networks.items(), strict=True):
        for ap, colour in zip(network.aps, cycle(_COLOURS)):
            for station in ap.stations:
                x, y = zip(_place(ap), _place(station), strict=True)
                axes.plot(x, y, "o-", color=colour, lw=0.6, markersize=5, markevery=[1])
            axes.plot(*_place(ap), "^", color=colour, markersize=12, markeredgecolor="black")
            axes.annotate(_literal(ap.name), _place(ap), (8, 6), textcoords="offset points")
        axes.set(title=_literal(title), xlabel="x, m", ylabel="y, m")
        axes.set_aspect("equal", adjustable="datalim")
        axes.margins(0.12)
        axes.grid(alpha=0.25)
    figure.savefig(path, dpi=_DPI)


def _drawn(
    panels: Sequence[Panel], x_label: str, y_label: str, marker: str = ""
) -> tuple[Figure, list[Axes]]:
    """Means with their 95% confidence bands. A name keeps its style from panel to panel."""
    names = list(dict.fromkeys(name for panel in panels for name in panel.curves))
    legend_inches = max(2.2, 0.9 + _INCHES_PER_LEGEND_CHARACTER * max(map(len, names)))
    figure = Figure((4.4 * len(panels) + legend_inches, 4.0), layout="constrained")
    row = list(figure.subplots(1, len(panels), sharey=True, squeeze=False)[0])
    styles = dict(zip(names, zip(cycle(_COLOURS), cycle(_DASHES)), strict=False))
    lines = {}
    for axes, panel in zip(row, panels, strict=True):
        for (name, level), pattern in zip(panel.levels.items(), cycle(_LEVEL_DASHES)):
            lines[name] = axes.axhline(level, color="black", linestyle=pattern, linewidth=0.8)
        for name, curve in panel.curves.items():
            x, (colour, dashes) = list(curve), styles[name]
            mean, margin = np.array(
                [(estimate.mean, estimate.margin or 0) for estimate in curve.values()]
            ).T
            (lines[name],) = axes.plot(x, mean, marker + dashes, color=colour, lw=1.8, markersize=4)
            axes.fill_between(x, mean - margin, mean + margin, color=colour, alpha=0.11, lw=0)
        axes.set(title=_literal(panel.title), xlabel=x_label)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    row[0].set_ylabel(y_label)
    _fit_to_means(row[0], panels)
    labels = [_literal(name) for name in lines]
    figure.legend(list(lines.values()), labels, loc="outside right center", frameon=False)
    return figure, row


def _fit_to_means(axes: Axes, panels: Sequence[Panel]) -> None:
    """The wide bands of a few runs would otherwise squeeze the curves into one line."""
    means = [x.mean for panel in panels for curve in panel.curves.values() for x in curve.values()]
    means += [level for panel in panels for level in panel.levels.values()]
    if room := _ROOM_FOR_BANDS * (max(means) - min(means)):
        bottom, top = axes.get_ylim()
        axes.set_ylim(max(bottom, min(means) - room), min(top, max(means) + room))


def _save_points(path: Path, panels: Sequence[Panel]) -> None:
    path.with_suffix(".curves.json").write_bytes(to_json(panels))


def _place(device: AccessPoint | Station) -> tuple[float, float]:
    assert device.position is not None
    return astuple(device.position)


def _literal(text: str) -> str:
    """Matplotlib would read what stands between two dollar signs as a formula."""
    return text.replace("$", r"\$")
