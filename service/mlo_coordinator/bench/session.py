"""One invocation of the benchmark: its layouts, its worker processes and its output folder."""

import multiprocessing
import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from tqdm import tqdm

T = TypeVar("T")

# Every constant of the search and of its rivals was chosen on layouts below this seed.
FIRST_UNTUNED_SEED = 1000


@dataclass(frozen=True)
class Bench:
    folder: Path
    first_seed: int = FIRST_UNTUNED_SEED
    layouts: int | None = None
    """Like `run_rounds`, it replaces each experiment's own number."""
    run_rounds: int | None = None
    jobs: int = 1
    models: tuple[str, ...] = ()
    controllers: tuple[str, ...] = ()
    """The controllers or methods to play. Empty means each experiment's usual ones."""

    def seeds(self, count: int) -> range:
        return range(self.first_seed, self.first_seed + (self.layouts or count))

    def rounds(self, count: int) -> int:
        """The length of a run that usually has `count` rounds."""
        return self.run_rounds or count

    def preparation(self, count: int) -> int:
        """The length of a warm-up or the like, which `--rounds` can shorten but not lengthen."""
        return min(count, self.rounds(count))

    def methods(self, *usual: str) -> tuple[str, ...]:
        return self.controllers or usual

    def plays(self, method: str) -> bool:
        """Whether a row that is about this method is wanted."""
        return method in self.methods(method)

    def map(self, label: str, run: Callable[[int], T], seeds: Sequence[int]) -> list[T]:
        """`run` on each layout's seed. The results do not depend on `jobs`."""
        if self.jobs == 1:
            return _collected(label, map(run, seeds), len(seeds))
        # The arrays are small, so a worker's own threads would only compete with other workers.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        with ProcessPoolExecutor(self.jobs, multiprocessing.get_context("spawn")) as pool:
            return _collected(label, pool.map(run, seeds), len(seeds))


@dataclass(frozen=True)
class Table:
    title: str
    rows: list[dict[str, Any]]

    def markdown(self) -> str:
        columns = list(dict.fromkeys(column for row in self.rows for column in row))
        body = ([_cell(row.get(column)) for column in columns] for row in self.rows)
        lines = [columns, ["---"] * len(columns), *body]
        return "\n".join([self.title, "", *(f"| {' | '.join(line)} |" for line in lines)])


def _collected(label: str, results: Iterable[T], total: int) -> list[T]:
    return list(tqdm(results, label, total, leave=False, unit="run", disable=None))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return "-" if value is None else str(value)
