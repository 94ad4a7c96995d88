"""The prompt: the task and its five steps (VI-B), a worked example (VI-A), then the network."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from mlo_coordinator.llm import example
from mlo_coordinator.llm.description import Description, alias, has_choice
from mlo_coordinator.search.memory import Leaf
from mlo_coordinator.search.settings import Objective
from mlo_coordinator.wifi.network import Network, Station

MAX_STATIONS = 64
MAX_DESCRIPTION_LENGTH = 48_000

_TASK = """\
You plan multi-link operation for a WiFi 7 network. Choose the links that each station will use. \
A search will start from your plan and measure it. It keeps your most confident choices \
unchanged and revisits the others.

How the network behaves
- A station belongs to one access point (AP) and sends on all the links of its set at once. Link \
ids are local to an AP: compare links of different APs by their frequencies.
- Every station always has traffic to send. Stations in conflict on a link take turns on it \
(CSMA), so each one that joins takes airtime from the others.
- Stations on overlapping frequencies that are not in conflict send at the same time. That reuses \
the spectrum, but each lowers the other's data rate, a weak station's most.
- A stronger signal (RSSI) and a wider channel give a higher data rate.

How a network is described
- "conflicts" were reported by the APs. "likely conflicts" are estimated from positions. \
"possible conflicts" share spectrum, and nothing more is known: expect them within one AP.
- Positions are in metres. Whatever is marked unknown, do without.
- Measurements are noisy means over the given number of rounds. Where they disagree with your \
expectations, believe them.

Work in five steps
1. Survey: which spectrum is there, who shares it, and how are the stations spread over the APs?
2. Rules: which sets may each station have, and what does the goal reward?
3. Conflicts: on each link, who must take turns, and who can send together?
4. Easy stations: give links first to the stations that have few conflicts on them.
5. The rest: place every other station, then add or drop links wherever that serves the goal.

Reply with one JSON object
- "reasoning": the five steps, in at most 400 words.
- "stations": one entry for each station that you are asked about, with "station" (its name), \
"link_ids" (exactly one of its legal sets) and "confidence" (from 0 to 1: how sure you are that \
no other set would serve the goal better). Spread the confidences, because their order decides \
which choices are kept.

One solved network comes first. The stations of the next have nothing to do with it."""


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

    def repair(self, reply: str, faults: str) -> tuple[Message, ...]:
        """The conversation, continued with a request to correct that reply."""
        request = f"That answer cannot be used: {faults}. Send the whole JSON object, corrected."
        quoted = reply[-MAX_DESCRIPTION_LENGTH:]
        return *self.messages, Message("assistant", quoted), Message("user", request)


def build_prompt(
    network: Network, measured: Collection[Leaf] = (), objective: Objective = Objective.THROUGHPUT
) -> Prompt:
    solved = example.network()
    description = _fitting(network, measured, objective)
    messages = (
        Message("system", _TASK),
        Message("user", Description(solved, range(len(solved.stations))).text),
        Message("assistant", example.ANSWER.model_dump_json()),
        Message("user", description.text),
    )
    return Prompt(network, messages, {alias(index): index for index in description.asked})


def _fitting(network: Network, measured: Collection[Leaf], objective: Objective) -> Description:
    """As much of the network as fits, AP by AP from the busiest, where most is to be gained."""
    stations = network.stations
    load = Counter(station.ap for station in stations if has_choice(station))
    ranked = sorted(
        range(len(stations)),
        key=lambda i: (-load[stations[i].ap], stations[i].ap, not has_choice(stations[i])),
    )
    count = min(len(stations), MAX_STATIONS)
    while True:
        description = Description(network, sorted(ranked[:count]), objective, measured)
        if len(description.text) <= MAX_DESCRIPTION_LENGTH:
            return description
        count = count * 7 // 8
