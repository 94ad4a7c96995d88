"""Language models' answers, kept in a file so that a comparison can be repeated without them."""

import hashlib
from dataclasses import replace
from pathlib import Path

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import to_json

from mlo_coordinator.api.errors import faults
from mlo_coordinator.api.middleware.json_body import decode
from mlo_coordinator.errors import LlmError, SetupError
from mlo_coordinator.llm.advisor import advise
from mlo_coordinator.llm.prompt import build_prompt
from mlo_coordinator.settings import load_settings
from mlo_coordinator.wifi.network import LinkSet, Network


class Choice(BaseModel):
    id: str
    link_ids: LinkSet
    confidence: float


class SavedAnswer(BaseModel):
    model: str
    question: str
    """The SHA-256 digest of the prompt and of the ids that its aliases stand for."""
    reasoning: str | None = None
    stations: list[Choice]


_ANSWERS = TypeAdapter(list[SavedAnswer])


class Answers:
    """A model is asked only what the file does not hold yet, and never if `may_ask` is false."""

    def __init__(self, path: Path, *, may_ask: bool) -> None:
        self.path, self._may_ask = path, may_ask
        self._saved = [] if may_ask and not path.exists() else _read(path)
        self._earlier = {(answer.model, answer.question) for answer in self._saved}
        self._used: set[tuple[str, str]] = set()

    @property
    def models(self) -> list[str]:
        return list(dict.fromkeys(answer.model for answer in self._saved))

    @property
    def asked(self) -> int:
        return len(self._used - self._earlier)

    @property
    def replayed(self) -> int:
        return len(self._used & self._earlier)

    def answer(self, model: str, network: Network, label: str) -> SavedAnswer:
        """The model's answer to the service's own prompt. `label` names the network in errors."""
        question = _digest(network)
        self._used.add((model, question))
        for saved in self._saved:
            if (saved.model, saved.question) == (model, question):
                return self._checked(saved, network)
        if not self._may_ask:
            raise SetupError(
                f"{self.path} has no answer by {model} for {label}; give the network, --seed, "
                "--runs and --reporting that it was saved with, or leave out --answers to ask"
            )
        self._saved.append(answer := _ask(model, network, question, label))
        # Each answer may have been paid for, so it is saved before the next can fail.
        draft = self.path.with_suffix(".tmp")
        draft.write_bytes(_ANSWERS.dump_json(self._saved, indent=2))
        draft.replace(self.path)
        return answer

    def _checked(self, saved: SavedAnswer, network: Network) -> SavedAnswer:
        """The file may have been edited."""
        link_sets = {station.id: station.link_sets for station in network.stations}
        for choice in saved.stations:
            if choice.link_ids not in link_sets.get(choice.id, ()):
                raise SetupError(
                    f"{self.path}: {choice.id!r} is no station that can use the links "
                    f"{list(choice.link_ids)}"
                )
        return saved


def _digest(network: Network) -> str:
    question = [build_prompt(network).messages, [station.id for station in network.stations]]
    return hashlib.sha256(to_json(question)).hexdigest()


def _ask(model: str, network: Network, question: str, label: str) -> SavedAnswer:
    try:
        advice = advise(replace(load_settings().llm, model=model), network)
    except LlmError as error:
        raise SetupError(f"{model} gave no seed for {label}: {error}") from error
    stations = [
        Choice(id=network.stations[index].id, link_ids=advice.allocation[index], confidence=sure)
        for index, sure in advice.confidence.items()
    ]
    return SavedAnswer(
        model=model, question=question, reasoning=advice.reasoning, stations=stations
    )


def _read(path: Path) -> list[SavedAnswer]:
    try:
        return _ANSWERS.validate_python(decode(path.read_bytes()))
    except OSError as error:
        raise SetupError(f"cannot read {path}: {error.strerror}") from None
    except ValidationError as error:
        fault = faults(error.errors())[0]
        raise SetupError(f"{path} is not a file of saved answers: {fault}") from None
    except ValueError as error:
        raise SetupError(f"{path} is not valid JSON: {error}") from None
