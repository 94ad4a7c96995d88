"""The prompt: the task and its five steps (VI-B), a worked example (VI-A), then the network."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

from mlo_coordinator.llm import example
from mlo_coordinator.llm.description import Description, Detail, alias, has_choice
from mlo_coordinator.llm.tokens import most_tokens
from mlo_coordinator.search.memory import Leaf
from mlo_coordinator.search.settings import Objective
from mlo_coordinator.wifi.network import Network, Station

CONTEXT_TOKENS = {24: 4_096, 40: 8_192, 64: 16_384}
"""The context that a prompt and its answer are made to fit, for up to so many stations."""
MAX_STATIONS = max(CONTEXT_TOKENS)

_TEMPLATE_TOKENS = 48
_REPAIR_TOKENS = 80
_REASONING_TOKENS = 250
_TOKENS_PER_CHOICE = 35

_DETAILS = (
    Detail(),
    Detail(tried_mbps=False),
    Detail(tried=3, tried_mbps=False),
    *(Detail(tried, tried_mbps=False, positions=False) for tried in (3, 2, 1, 0)),
    *(Detail(n, tried_mbps=False, positions=False, conflict_groups=False) for n in (5, 3, 1, 0)),
    Detail(tried=0, positions=False, conflict_groups=False, baseline=False),
)

_TASK = """\
Choose the links that each station of a WiFi 7 network will use. A search starts from your plan \
and may keep your most confident choices.

A station (S) always has traffic for its access point (A) and sends on all its links at once. \
Link ids are local to an AP.
Stations in one conflict group take turns. Backoff wastes airtime: a lone station may send only \
half the time, and each of n gets about 1/(n+1).
Other stations on overlapping frequencies send together and interfere.
The rate follows the signal's margin over noise and interference: per 20 MHz, about 150 Mbit/s at \
40 dB, down to 20 or less. Twice the distance costs 12 dB, so interference takes most of the rate \
of a station far from its AP.
Measurements are noisy, but outrank these rules. In them, S1=9 means 9 Mbit/s.

Reason in five steps:
1. Survey: who shares which spectrum?
2. Rules: which sets are legal, and what does the goal reward?
3. Conflicts: who takes turns, and who can send together?
4. Easy stations: first give links to those with few conflicts.
5. The rest: place the others, then add or drop links where the goal gains.

Reply with one line of JSON as in the example: the steps in at most 120 words, then every station \
asked for, with one of its legal sets and your confidence, from 0 to 1, that no other is better. \
Spread the confidences. The second network is unrelated to the first."""


@dataclass(frozen=True)
class Message:
    role: Literal["system", "user", "assistant"]
    content: str


@dataclass(frozen=True)
class Prompt:
    network: Network
    messages: tuple[Message, ...]
    asked: dict[str, int]
    """The index of each station that the model has to answer for, by alias."""

    @property
    def stations(self) -> dict[str, Station]:
        return {name: self.network.stations[index] for name, index in self.asked.items()}

    @property
    def context_tokens(self) -> int:
        """The smallest usual context that holds the prompt, a repair's note and the answer."""
        needed = _needed_tokens(self.messages, len(self.asked))
        return max(min(CONTEXT_TOKENS.values()), 1 << (needed - 1).bit_length())

    def repair(self, faults: Sequence[str]) -> tuple[Message, ...]:
        """The question again, with the faults that fit. The faulty answer itself would not."""
        notes = (
            f"\nYour last answer was unusable: {'; '.join(faults[:count])}. Answer in full."
            for count in range(len(faults), 0, -1)
        )
        note = next(
            (note for note in notes if most_tokens(note) <= _REPAIR_TOKENS),
            "\nYour last answer was unusable. Give each station once, with one of its legal sets.",
        )
        return *self.messages[:-1], Message("user", self.messages[-1].content + note)


def build_prompt(
    network: Network, measured: Collection[Leaf] = (), objective: Objective = Objective.THROUGHPUT
) -> Prompt:
    """Detail gives way first. Then stations do, from the AP where least is to be gained."""
    ranked = _busiest_aps_first(network.stations)[:MAX_STATIONS]
    context = next(tokens for most, tokens in CONTEXT_TOKENS.items() if len(ranked) <= most)
    while True:
        description = Description(network, sorted(ranked), objective, measured)
        if len(ranked) <= 1 or _prompt(description, _DETAILS[-1]).context_tokens <= context:
            break
        del ranked[len(ranked) * 7 // 8 :]
    for detail in _DETAILS:
        if (prompt := _prompt(description, detail)).context_tokens <= context:
            break
    return prompt


def _prompt(description: Description, detail: Detail) -> Prompt:
    messages = *_preamble(), Message("user", description.text(detail))
    return Prompt(description.network, messages, {alias(i): i for i in description.asked})


@cache
def _preamble() -> tuple[Message, ...]:
    solved = example.network()
    question = Description(solved, range(len(solved.stations))).text(Detail(positions=False))
    return (
        Message("system", _TASK),
        Message("user", question),
        Message("assistant", example.ANSWER.model_dump_json()),
    )


def _needed_tokens(messages: Sequence[Message], choices: int) -> int:
    prompt = _TEMPLATE_TOKENS + sum(most_tokens(message.content) for message in messages)
    return prompt + _REPAIR_TOKENS + _REASONING_TOKENS + _TOKENS_PER_CHOICE * choices


def _busiest_aps_first(stations: Sequence[Station]) -> list[int]:
    load = Counter(station.ap for station in stations if has_choice(station))
    return sorted(
        range(len(stations)),
        key=lambda i: (-load[stations[i].ap], stations[i].ap, not has_choice(stations[i])),
    )
