"""The tree of bai-mcts, as the session shows it."""

from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.schemas.replies import ContenderView, LayerView, TreeView
from mlo_coordinator.search.bai_mcts import BaiMcts
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.search.tree import Contender


def tree_view(state: NetworkState) -> TreeView | None:
    """A network has at most one tree, which is of no interest once the baseline is final."""
    if state.record.settings.strategy is not Strategy.BAI_MCTS:
        return None
    search = next(iter(state.searches), None)
    if not (isinstance(search, BaiMcts) and search.space.layers):
        return None
    if search.progress.final_allocation == search.network.baseline:
        return None
    layers = (
        LayerView(
            station=search.network.stations[layer.station].id,
            settled=layer.is_settled,
            progress=layer.progress,
            leader=_contender(layer.leader),
            challenger=_contender(layer.challenger),
        )
        for layer in search.tree.standings()
    )
    return TreeView(search.progress.race.is_second_pass, tuple(layers))


def _contender(contender: Contender | None) -> ContenderView | None:
    if contender is None:
        return None
    link_ids, rewards = contender
    return ContenderView(link_ids, rewards.count, rewards.mean if rewards.count else None)
