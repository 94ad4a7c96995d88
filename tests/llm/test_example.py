from mlo_coordinator.llm import example
from mlo_coordinator.llm.answer import parse
from mlo_coordinator.llm.prompt import build_prompt
from mlo_coordinator.simulation.optimum import exhaustive
from mlo_coordinator.simulation.scenarios import from_topology

WORLD = from_topology(example.network())
SHOWN = tuple(choice.link_ids for choice in example.ANSWER.stations)


def test_the_example_is_three_aps_and_six_stations_as_our_solver_solves_them():
    assert (len(WORLD.network.aps), len(WORLD.network.stations)) == (3, 6)
    assert exhaustive(WORLD) == SHOWN
    assert WORLD.mean_mbps(SHOWN).sum() > 1.1 * WORLD.mean_mbps(WORLD.network.baseline).sum()


def test_confidence_follows_what_the_next_best_set_would_cost():
    def next_best_mbps(index):
        others = set(WORLD.network.stations[index].legal_sets) - {SHOWN[index]}
        changed = ((*SHOWN[:index], ids, *SHOWN[index + 1 :]) for ids in others)
        return max(WORLD.mean_mbps(allocation).sum() for allocation in changed)

    surest_first = sorted(range(6), key=lambda index: -example.ANSWER.stations[index].confidence)
    assert surest_first == sorted(range(6), key=next_best_mbps)


def test_the_prompt_shows_an_answer_that_we_would_accept():
    prompt = build_prompt(WORLD.network)
    _, question, answer, same_question = prompt.messages
    lines = same_question.content.splitlines()
    assert question.content.splitlines() == [x for x in lines if not x.startswith("Positions")]
    assert parse(answer.content, prompt.stations) == example.ANSWER
