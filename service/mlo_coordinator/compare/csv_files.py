"""Comparisons as CSV: one file each for the summary, the rounds, the runs and the allocations."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

from mlo_coordinator.compare import scores
from mlo_coordinator.compare.play import Comparison
from mlo_coordinator.spreadsheets import as_text

_Row = dict[str, object]
_DIGITS = 5


def write(folder: Path, comparisons: Sequence[Comparison]) -> list[Path]:
    files = {"summary": _summary, "rounds": _rounds, "runs": _runs, "allocations": _allocations}
    paths = []
    for name, rows_of in files.items():
        paths.append(path := folder / f"{name}.csv")
        rows = ({"network": x.testbed.name, **row} for x in comparisons for row in rows_of(x))
        with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            writer = csv.writer(file)
            for number, row in enumerate(rows):
                if number == 0:
                    writer.writerow(row)
                writer.writerow(map(_cell, row.values()))
    return paths


def _summary(comparison: Comparison) -> Iterator[_Row]:
    for method in comparison.runs:
        summary = scores.summary(comparison, method)
        yield {
            "method": method,
            "runs": len(comparison.seeds),
            "rounds": comparison.rounds,
            **_columns("recommended", summary.recommended),
            **_columns("last_tenth", summary.in_force),
            **_columns("all_rounds", summary.all_rounds),
            "keeps_98_percent_from": summary.near_from,
            "stopped_runs": summary.stopped_runs,
            "median_stop": summary.median_stop,
            "baseline_mbps": scores.baseline(comparison).mbps.mean,
            "best_mbps": float(scores.best_mbps(comparison).mean()),
            "best_is": comparison.best_name,
        }


def _rounds(comparison: Comparison) -> Iterator[_Row]:
    for method in comparison.runs:
        recommended = scores.recommended_by_checkpoint(comparison, method)
        for number, mbps in enumerate(scores.in_force_by_round(comparison, method), start=1):
            chosen = (
                scores.score(comparison, recommended[number]) if number in recommended else None
            )
            yield {
                "method": method,
                "round": number,
                **_columns("in_force", scores.score(comparison, mbps)),
                **_columns("recommended", chosen),
            }


def _runs(comparison: Comparison) -> Iterator[_Row]:
    for method, runs in comparison.runs.items():
        for seed, run, yardstick in zip(comparison.seeds, runs, comparison.yardsticks, strict=True):
            yield {
                "method": method,
                "seed": seed,
                "recommended_mbps": run.recommended_mbps[-1],
                "last_tenth_mbps": float(scores.last_tenth(run.in_force_mbps)),
                "all_rounds_mbps": run.in_force_mbps.mean(),
                "stopped_at": run.stopped_at,
                "baseline_mbps": yardstick.baseline_mbps,
                "best_mbps": yardstick.best_mbps,
            }


def _allocations(comparison: Comparison) -> Iterator[_Row]:
    for place, seed in enumerate(comparison.seeds):
        world = comparison.testbed.world(seed)
        chosen = {method: runs[place].recommendation for method, runs in comparison.runs.items()}
        chosen[comparison.best_name] = comparison.yardsticks[place].best
        for method, allocation in chosen.items():
            own = zip(world.network.stations, allocation, world.mean_mbps(allocation), strict=True)
            for station, link_ids, mbps in own:
                yield {
                    "method": method,
                    "seed": seed,
                    "station": station.id,
                    "ap": station.ap,
                    "link_ids": " ".join(map(str, link_ids)),
                    "throughput_mbps": mbps,
                }


def _columns(prefix: str, score: scores.Score | None) -> _Row:
    return {
        f"{prefix}_mbps": score and score.mbps.mean,
        f"{prefix}_mbps_margin": score and score.mbps.margin,
        f"{prefix}_share": score and score.share.mean,
        f"{prefix}_share_margin": score and score.share.margin,
    }


def _cell(value: object) -> object:
    if isinstance(value, float):
        return round(float(value), _DIGITS)
    return as_text(value) if isinstance(value, str) else value
