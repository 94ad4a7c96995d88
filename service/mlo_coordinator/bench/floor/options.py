"""What the floor's experiments take beyond any experiment's options."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from mlo_coordinator.bench.session import Bench
from mlo_coordinator.errors import SetupError
from mlo_coordinator.simulation.floor.mix import Mix

T = TypeVar("T")


@dataclass(frozen=True)
class FloorBench(Bench):
    cases: tuple[str, ...] = ()
    """Empty means all, as it does for `controllers`."""
    other_url: str | None = None
    """A running coordinator that plays the same floors, as the controller `other`."""
    mix: Mapping[str, float | str] = field(default_factory=dict)
    """Parameters that replace those of every case."""

    @classmethod
    def of(cls, bench: Bench) -> "FloorBench":
        return bench if isinstance(bench, cls) else cls(**vars(bench))

    def applied_to(self, mix: Mix) -> Mix:
        """A case's mix with these parameters. By default, each layout draws its constants."""
        return mix.changed({"vary": 1.0, **self.mix})


def chosen(kind: str, asked: tuple[str, ...], known: Mapping[str, T]) -> dict[str, T]:
    if unknown := set(asked) - set(known):
        raise SetupError(f"no {kind} {min(unknown)!r} here; choose from {', '.join(known)}")
    return {name: value for name, value in known.items() if name in asked or not asked}
