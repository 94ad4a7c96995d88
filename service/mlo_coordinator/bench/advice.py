"""What a model's seeds are worth as they come, with no search and one question for each layout."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean

import numpy as np

from mlo_coordinator.bench.estimates import Estimate
from mlo_coordinator.bench.runs import METHODS, Case
from mlo_coordinator.bench.seeds import models, told
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.errors import LlmError, SetupError, UnusableAnswerError
from mlo_coordinator.llm.advisor import Advice, advise
from mlo_coordinator.settings import load_settings

_CASE, _LAYOUTS = Case("paper", 12), 5
_RULES = ("all links on", "round-robin")
_RANDOM_DRAWS = 100


def advice(bench: Bench) -> list[Table]:
    """The configured LLMs' seeds alone, beside random ones, and how many were unusable."""
    layouts = bench.seeds(_LAYOUTS)
    rows = [_row("random", {k: _random(k) for k in layouts})]
    rows += [_row(method, {k: _share(method, k) for k in layouts}) for method in _RULES]
    rows += [_model_row(bench, model, layouts) for model in models(bench)]
    title = f"The seed alone as a share of the best known, at {_CASE.stations} stations"
    return [Table(title, rows)]


def _row(seed: str, shares: Mapping[int, float]) -> dict[str, object]:
    return {"Seed": seed, "Share": Estimate.of(shares.values()) if shares else None}


def _model_row(bench: Bench, model: str, layouts: Sequence[int]) -> dict[str, object]:
    answers = bench.map(model, partial(_ask, model), layouts)
    usable = {k: answer for k, answer in zip(layouts, answers, strict=True) if answer}
    shares = {k: _CASE.judge(k)(answer.allocation) for k, answer in usable.items()}
    gains = [share - _random(k) for k, share in shares.items()]
    repaired = sum(answer.repaired for answer in usable.values())
    return _row(f"LLM {model}", shares) | {
        "Over a random seed": Estimate.of(gains) if gains else None,
        "Usable at once": len(usable) - repaired,
        "After a repair": repaired,
        "Unusable": len(answers) - len(usable),
    }


def _ask(model: str, layout: int) -> Advice | None:
    try:
        return advise(replace(load_settings().llm, model=model), told(_CASE, layout))
    except UnusableAnswerError:
        return None
    except LlmError as error:
        raise SetupError(f"{model} gave no seed for layout {layout}: {error}") from error


def _share(method: str, layout: int) -> float:
    return _CASE.judge(layout)(METHODS[method](_CASE.world(layout).network, layout).ask())


def _random(layout: int) -> float:
    share, stations = _CASE.judge(layout), _CASE.world(layout).network.stations
    rng = np.random.default_rng([layout, 4])
    return fmean(
        share(tuple(s.link_sets[rng.integers(len(s.link_sets))] for s in stations))
        for _ in range(_RANDOM_DRAWS)
    )
