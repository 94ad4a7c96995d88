"""A user's own class: the manual's example, the forms that work, and the errors."""

import shlex
import textwrap

import pytest

import mlo_coordinator
from mlo_coordinator.bench.method import Method
from tests.support.manual import example, examples

BASE = """\
import random
import numpy as np

class Base:
    def __init__(self, network, seed):
        self.network, self.told = network, 0
    def ask(self):
        return self.network.baseline
    def tell(self, measurement):
        self.told += 1
    def recommendation(self):
        return self.ask()

class Mine(Base):
"""
FIRST_LINE = BASE.count("\n") + 1


@pytest.fixture
def mine(here):
    """Writes a class with this body, and gives the arguments that play it on two stations."""

    def write(body="pass", path="mine.py", reference="mine:Mine"):
        (here.folder / path).parent.mkdir(exist_ok=True)
        (here.folder / path).write_text(BASE + textwrap.indent(body, "    "))
        return "--topology", here.topology([{"id": "a"}, {"id": "b"}]), "--method", reference

    return write


def test_the_manuals_example_runs_as_written_and_gains(here):
    source, command = examples("docs/compare.md", "Your own method")
    (here.folder / "mine.py").write_text(source)
    here.run(*shlex.split(command)[2:])
    own = here.rows("summary")[0]
    assert own["method"] == "mine:BestOfRandom"
    assert float(own["recommended_mbps"]) > float(own["baseline_mbps"])


def test_workers_find_the_class_and_give_the_same_results(here):
    (here.folder / "mine.py").write_text(example("docs/compare.md", "Your own method"))
    name = here.topology([{"id": "a"}, {"id": "b"}])
    for jobs in (1, 2):
        here.run("--topology", name, "--method", "mine:BestOfRandom", "--jobs", jobs, "--out", jobs)
    assert here.rows("rounds", "1") == here.rows("rounds", "2")


def test_the_protocol_is_public():
    assert {"Method", "Network", "Allocation", "Measurement"} <= set(mlo_coordinator.__all__)
    assert mlo_coordinator.Method is Method


def test_the_network_has_the_attributes_that_the_manual_promises(here, mine):
    mine("""def ask(self):
    (ap, *_), station = self.network.aps, self.network.stations[0]
    link = station.links[0]
    assert ap.name and ap.stations is not None and ap.position.x_m and station.position.y_m
    assert station.id and station.ap and station.max_links and not station.relay
    assert link.id == 0 and link.rssi_dbm and link.conflicts is not None
    assert (link.channel.band, link.channel.primary, link.channel.width_mhz) == ("2.4", 1, 20)
    return self.network.baseline""")
    here.run("--stations", 2, "--method", "mine:Mine")
    assert "AttributeError" in here.refusal("--method", "mine:Mine", "--reporting", "totals")


@pytest.mark.parametrize(
    ("path", "reference"),
    [("my/module.py", "my.module:Mine"), ("mine.py", "mine.Mine"), ("a b/m.py", "a b/m.py:Mine")],
)
def test_a_class_can_be_named_in_the_usual_ways(here, mine, path, reference):
    here.run(*mine(path=path, reference=reference))
    assert here.methods() == [reference]


@pytest.mark.parametrize(
    "returned",
    [
        "[[1], [1, 0]]",
        "({1}, np.array([0, 1]))",
        "{'b': (0, 1), 'a': (1,)}",
        "(ids for ids in [(1,), (0, 1)])",
    ],
)
def test_an_allocation_can_take_the_usual_forms(here, mine, returned):
    here.run(*mine(f"def ask(self): return {returned}"))
    assert [row["link_ids"] for row in here.rows("allocations")[:2]] == ["1", "0 1"]


def test_a_class_that_uses_the_global_generators_is_repeatable(here, mine):
    arguments = mine("def ask(self): return [[random.randrange(2)], [np.random.randint(2)]]")
    for folder in ("first", "second"):
        here.run(*arguments, "--out", folder)
    assert here.rows("rounds", "first") == here.rows("rounds", "second")


@pytest.mark.parametrize(("good_from", "shown"), [(40, "40"), (100, "")])
def test_one_lucky_last_round_is_not_taken_for_convergence(here, mine, good_from, shown):
    body = f"def ask(self): return [(0, 1) if self.told + 1 >= {good_from} else (0,)] * 2"
    here.run(*mine(body), "--rounds", 100)
    assert here.rows("summary")[0]["keeps_98_percent_from"] == shown


def test_a_class_may_say_that_it_has_converged(here, mine):
    here.run(*mine("converged = property(lambda self: self.told == 5)"))
    assert [run["stopped_at"] for run in here.rows("runs")] == ["5", "5"]


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        ("other:Mine", "no module 'other' is in"),
        ("mine.deeper:Mine", "no module 'mine.deeper'"),
        ("other.py:Mine", "there is no file"),
        ("mine:Mien", "mine.py has no 'Mien'; it defines Base, Mine"),
        ("mine.py", "needs a module and a class"),
        ("mine:", "needs a module and a class"),
        ("mine:np", "not a class"),
    ],
)
def test_a_class_that_cannot_be_found_is_explained(here, mine, reference, message):
    assert message in here.refusal(*mine(reference=reference))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("import no_such_thing", "imported: No module named 'no_such_thing'"),
        ("def ask(self)", f"expected ':' (mine.py, line {FIRST_LINE})"),
        ("raise SystemExit(0)", "raised SystemExit while it was imported"),
        ("def __init__(self): pass", "raised TypeError when it was called with (network, seed)"),
        ("tell = recommendation = None", "has no tell() or recommendation()"),
        ("def ask(self): random.choice([])", f"mine.py, line {FIRST_LINE})"),
        (
            "def tell(self, _): self.told += 1; 1 / (3 - self.told)",
            "raised ZeroDivisionError in tell(), in round 3 with --seed 1000: division by zero",
        ),
        ("def ask(self): pass", "in ask(), in round 1 with --seed 1000: it is None, not a list"),
        ("def ask(self): return np.array(3)", "not a list"),
        ("def ask(self): return [(0,)]", "it has 1 link sets for 2 stations"),
        ("def ask(self): return [0, 1]", "'a' got 0, and its link sets are (0,), (1,), (0, 1)"),
        ("def ask(self): return [(0,), ()]", "'b' got ()"),
        ("def ask(self): return {'a': (0,)}", "no link set for the station 'b'"),
        ("def ask(self): return {0: (0,)}", "no station with the id 0"),
        ("def recommendation(self): return [(7,)] * 2", "allocation in recommendation()"),
    ],
)
def test_a_faulty_class_ends_in_one_line_that_names_the_cause(here, mine, body, message):
    line = here.refusal(*mine(body))
    assert line.startswith("mlo-coordinator: mine:Mine ")
    assert message in line
