"""The benchmark's figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter
from pydantic_core import to_json

from mlo_coordinator.arrays import Floats
from mlo_coordinator.bench.estimates import Curve

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333", "#999999")
_DASHES = ("-", "-", "--", "-.", "--", "-.", ":", ":")
_DPI = 120


@dataclass(frozen=True)
class Panel:
    title: str
    curves: Mapping[str, Curve]


def convergence(path: Path, panels: Sequence[Panel], y_label: str) -> None:
    """Shares of the best known by round."""
    figure, row = _drawn(panels, "round", y_label)
    for axes in row:
        axes.axhline(1, color="black", linewidth=0.8, label="best known")
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.margins(x=0)
        axes.set_ylim(top=1.01)
    _save(path, figure, panels)


def curves(path: Path, panels: Sequence[Panel], x_label: str, y_label: str) -> None:
    """A quantity at a few settings."""
    figure, row = _drawn(panels, x_label, y_label, marker="o")
    for axes, panel in zip(row, panels, strict=True):
        axes.set_xticks(sorted(set().union(*panel.curves.values())))
    _save(path, figure, panels)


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


def _drawn(
    panels: Sequence[Panel], x_label: str, y_label: str, marker: str = ""
) -> tuple[Figure, list[Axes]]:
    """Means with their 95% confidence bands. A name keeps its style from panel to panel."""
    figure = Figure((4.4 * len(panels) + 2.2, 4.0), layout="constrained")
    row = list(figure.subplots(1, len(panels), sharey=True, squeeze=False)[0])
    names = dict.fromkeys(name for panel in panels for name in panel.curves)
    styles = dict(zip(names, cycle(zip(_COLOURS, _DASHES, strict=True))))
    for axes, panel in zip(row, panels, strict=True):
        for name, curve in panel.curves.items():
            x, (colour, dashes) = list(curve), styles[name]
            mean, margin = np.array(
                [(estimate.mean, estimate.margin or 0) for estimate in curve.values()]
            ).T
            axes.plot(x, mean, marker + dashes, color=colour, label=name, lw=1.8, markersize=4)
            axes.fill_between(x, mean - margin, mean + margin, color=colour, alpha=0.11, lw=0)
        axes.set(title=panel.title, xlabel=x_label)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    row[0].set_ylabel(y_label)
    return figure, row


def _save(path: Path, figure: Figure, panels: Sequence[Panel]) -> None:
    """The picture, and its points beside it."""
    lines = {str(line.get_label()): line for axes in figure.axes for line in axes.get_lines()}
    names = sorted(lines, key="best known".__ne__)
    figure.legend([lines[name] for name in names], names, loc="outside right center", frameon=False)
    figure.savefig(path, dpi=_DPI)
    path.with_suffix(".curves.json").write_bytes(to_json(panels))
