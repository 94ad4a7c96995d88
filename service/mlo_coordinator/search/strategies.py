"""From a strategy's name to its search."""

from mlo_coordinator.search.bai_mcts import BaiMcts
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.config import DEFAULT_CONFIG, SearchConfig
from mlo_coordinator.search.guided.strategy import GuidedSearch
from mlo_coordinator.search.memory import Memory
from mlo_coordinator.search.settings import SearchSettings, Strategy
from mlo_coordinator.wifi.network import Network

_SEARCHES: dict[Strategy, type[Search]] = {
    Strategy.BAI_MCTS: BaiMcts,
    Strategy.GUIDED_BAI_MCTS: GuidedSearch,
}


def open_search(
    network: Network,
    settings: SearchSettings,
    memory: Memory | None = None,
    config: SearchConfig = DEFAULT_CONFIG,
) -> Search:
    """Continue the search that `memory` holds, or start one."""
    return _SEARCHES[settings.strategy](network, settings, memory, config)
