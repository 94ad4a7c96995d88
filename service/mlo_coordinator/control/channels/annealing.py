"""Simulated annealing over one band's channels, by Gibbs sampling.

Radios that do not hear each other choose at the same time, and several chains run side by side, so
a sweep is a few array operations and its cost grows in proportion to the radios.
"""

from collections.abc import Iterable

import networkx as nx
import numpy as np

from mlo_coordinator.arrays import Floats, Ints
from mlo_coordinator.control.channels.band_model import BandModel


def anneal(
    model: BandModel,
    prices: Floats,
    temperatures: Iterable[float],
    chains: int,
    rng: np.random.Generator,
) -> Ints:
    """Each radio's channel, (R,), in the best chain. `prices` is (R, C); infinite bars a choice."""
    choices = np.tile(model.present, (chains, 1))
    turns = _independent_sets(model, np.flatnonzero(model.is_option.any(axis=1)))
    for temperature in temperatures:
        pressure = model.pressure(choices)
        for turn in rng.permutation(len(turns)):
            rows = turns[turn]
            worth = scores(model, choices, pressure, rows) - prices[rows]
            if temperature:
                worth += temperature * rng.gumbel(size=worth.shape)
            _move(model, choices, pressure, rows, worth.argmax(axis=2))
    paid = prices[np.arange(len(prices)), choices].sum(axis=1)
    return np.asarray(choices[(model.total_utility(choices) - paid).argmax()])


def _independent_sets(model: BandModel, rows: Ints) -> list[Ints]:
    graph: nx.Graph[int] = nx.Graph(list(model.paths))
    graph.add_nodes_from(range(len(model.radios)))
    colour = nx.greedy_color(graph)
    colours = np.array([colour[row] for row in rows.tolist()])
    return [rows[colours == one] for one in np.unique(colours)]


def scores(model: BandModel, choices: Ints, pressure: Floats, rows: Ints) -> Floats:
    """(H, rows, C): the utility of each channel, to the radio and to its neighbours."""
    others, inflicted = model.neighbours[rows], model.inflicted[rows]
    theirs = choices[:, others]
    overlaps_now = model.overlap[choices[:, rows, None], theirs]
    spared = pressure[:, others] - overlaps_now[..., None] * inflicted
    alone = model.log_alone_mbps[others, theirs]
    with_and_without = alone - model.log_loss(np.array([spared + inflicted, spared]))
    harm = np.subtract(*model.utility(others, with_and_without))
    overlaps = model.overlap[theirs].swapaxes(2, 3)
    own = model.log_alone_mbps[rows] - model.log_loss(overlaps @ model.suffered[rows])
    return np.asarray(model.utility(rows[:, None], own) + (overlaps @ harm[..., None])[..., 0])


def _move(model: BandModel, choices: Ints, pressure: Floats, rows: Ints, to: Ints) -> None:
    chains, places = np.nonzero(to != choices[:, rows])
    if not len(chains):
        return
    moved, new = rows[places], to[chains, places]
    others = model.neighbours[moved]
    theirs = choices[chains[:, None], others]
    before, after = (model.overlap[own[:, None], theirs] for own in (choices[chains, moved], new))
    change = (after - before)[..., None] * model.inflicted[moved]
    np.add.at(pressure, (chains[:, None], others), change)
    pressure[chains, moved] = (after[..., None] * model.suffered[moved]).sum(axis=1)
    choices[chains, moved] = new
