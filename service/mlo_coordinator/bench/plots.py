"""The benchmark's figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from mlo_coordinator.arrays import Floats
from mlo_coordinator.bench.estimates import Estimate

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#999999")
_DASHES = ("-", "--", "-.", ":")


@dataclass(frozen=True)
class Panel:
    title: str
    x: Sequence[int]
    curves: Mapping[str, Sequence[Estimate]]
    """A curve may end before `x` does."""


def curves(path: Path, panels: Sequence[Panel], x_label: str, y_label: str, *, log: bool) -> None:
    """Means with their 95% confidence bands."""
    figure = Figure((4.6 * len(panels) + 1.8, 3.8), layout="constrained")
    row = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, panel in zip(row, panels, strict=True):
        styles = zip(cycle(_COLOURS), cycle(_DASHES))
        for (name, points), (colour, dashes) in zip(panel.curves.items(), styles, strict=False):
            x = panel.x[: len(points)]
            mean, margin = np.array([(one.mean, one.margin or 0) for one in points]).T
            axes.plot(x, mean, dashes, color=colour, label=name, linewidth=1.7)
            axes.fill_between(x, mean - margin, mean + margin, color=colour, alpha=0.13, lw=0)
        axes.set(title=panel.title, xlabel=x_label, xscale="log" if log else "linear")
        axes.xaxis.set_major_formatter(ScalarFormatter())
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    row[0].set_ylabel(y_label)
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.savefig(path, dpi=110)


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
    figure.savefig(path, dpi=110)
