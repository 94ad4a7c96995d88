"""LLM-BAI-MCTS, the paper's Algorithm 2: BAI-MCTS that starts from a language model's answer."""

from collections.abc import Mapping, Sequence
from functools import partial

from tqdm import tqdm

from mlo_coordinator.bench.method import Maker
from mlo_coordinator.bench.runs import reported, searcher
from mlo_coordinator.compare.answers import Answers, SavedAnswer
from mlo_coordinator.compare.testbed import Testbed
from mlo_coordinator.coordination.use_cases.seeding import SeedOptions
from mlo_coordinator.errors import InvalidInputError, SetupError
from mlo_coordinator.search.base import Search
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.search.space import Space
from mlo_coordinator.wifi.network import Network

NAME = "llm-bai-mcts"


def held_counts(testbed: Testbed, seed: int, fixed_stations: Sequence[int | None]) -> list[int]:
    """The numbers of stations to hold, where None stands for the service's default."""
    network = testbed.world(seed).network
    try:
        return [SeedOptions(n).held_count(network, Strategy.BAI_MCTS) for n in fixed_stations]
    except InvalidInputError as error:
        raise SetupError(f"--fixed-stations for {testbed.name}: {error.message}") from None


def seeded_methods(
    testbed: Testbed, seeds: Sequence[int], answers: Answers, model: str, held: Sequence[int]
) -> dict[str, Maker]:
    """Get the model's answer for every run, and give a method for each number of held stations."""
    by_seed = {}
    for seed in tqdm(seeds, model, leave=False, disable=None):
        network = reported(testbed.world(seed), testbed.reporting, seed)
        by_seed[seed] = answers.answer(model, network, f"{testbed.name}, seed {seed}")
    return {f"{NAME} ({model}, {n} held)": partial(_seeded, by_seed, n) for n in held}


def _seeded(answers: Mapping[int, SavedAnswer], held: int, network: Network, seed: int) -> Search:
    """As in the paper, and unlike the service's default, held stations are never released."""
    choices = sorted(answers[seed].stations, key=lambda choice: -choice.confidence)
    layers = {network.stations[index].id: index for index in Space(network).layers}
    surest_first = [layers[choice.id] for choice in choices if choice.id in layers]
    suggestion = network.projected({choice.id: choice.link_ids for choice in choices})
    search = searcher(network, seed, Strategy.BAI_MCTS)
    search.seed(suggestion, surest_first[:held], auto_release=False)
    return search
