"""How an experiment is declared: what it runs, and which of the command's flags it honours."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum

from mlo_coordinator.bench.floor.options import FloorBench
from mlo_coordinator.bench.names import matching, typed
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.errors import SetupError


class Option(Enum):
    """The flags that only some experiments honour. All of them honour `--out` and `--jobs`."""

    SEED = "--seed"
    LAYOUTS = "--layouts"
    ROUNDS = "--rounds"
    CONTROLLER = "--controller"
    CASE = "--case"
    MODEL = "--model"
    OTHER = "--other"
    FLOOR = "the floor's parameters"


@dataclass(frozen=True)
class Experiment:
    run: Callable[[Bench], list[Table]]
    options: Collection[Option]
    controllers: Collection[str] = ()
    """The names that `--controller` may choose. With none, that flag is refused."""
    cases: Collection[str] = ()
    """The same for `--case`."""

    @property
    def name(self) -> str:
        return self.run.__name__.replace("_", "-")

    @property
    def honoured(self) -> list[Option]:
        named = {Option.CONTROLLER: self.controllers, Option.CASE: self.cases}
        return [option for option in Option if option in self.options or named.get(option)]

    def description(self) -> str:
        lines = [f"{self.name:17} {self.run.__doc__}", f"Takes {self._flags()}"]
        for label, known in (("Controllers:", self.controllers), ("Cases:", self.cases)):
            lines += [f"{label} {', '.join(map(typed, known))}"] if known else []
        return f"\n{'':18}".join(lines)

    def configured(self, bench: FloorBench, given: Mapping[str, Option]) -> FloorBench:
        """The bench with this experiment's own spelling of names, unless a flag is refused.

        `given` has the option behind each flag that the user gave.
        """
        for flag, option in given.items():
            if option not in self.honoured:
                raise SetupError(f"{self.name} does not take {flag}; it takes {self._flags()}")
        return replace(
            bench,
            controllers=self._meant("controller", bench.controllers, self.controllers),
            cases=self._meant("case", bench.cases, self.cases),
        )

    def _flags(self) -> str:
        return ", ".join(option.value for option in self.honoured)

    def _meant(self, kind: str, texts: Sequence[str], known: Collection[str]) -> tuple[str, ...]:
        names = []
        for text in texts:
            if (name := matching(text, known)) is None:
                choices = ", ".join(map(typed, known))
                raise SetupError(f"{self.name} has no {kind} {text!r} here; choose from {choices}")
            names.append(name)
        return tuple(dict.fromkeys(names))
