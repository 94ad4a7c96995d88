"""Algorithm 2, lines 4 to 6: from a network to the model's allocation for it."""

import asyncio
import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from mlo_coordinator.errors import LlmBusyError, LlmError, LlmTimeoutError, NoLlmError
from mlo_coordinator.llm.answer import Answer, FaultyAnswerError, parse
from mlo_coordinator.llm.chat import Chat, Reply, open_chat
from mlo_coordinator.llm.prompt import Prompt, build_prompt
from mlo_coordinator.llm.settings import LlmSettings
from mlo_coordinator.search.memory import Leaf
from mlo_coordinator.search.settings import Objective
from mlo_coordinator.search.space import Space
from mlo_coordinator.wifi.network import Allocation, Network


@dataclass(frozen=True)
class Advice:
    allocation: Allocation
    """Legal throughout. A station that the model was not asked about has round-robin's links."""
    confidence: dict[int, float]
    """By station index, most confident first, for the stations that the model was asked about."""
    reasoning: str | None
    model: str | None
    prompt_tokens: int | None
    completion_tokens: int | None
    """The counts include a repair, and are None if the server gave none."""

    def most_confident(self, count: int) -> list[int]:
        return list(self.confidence)[:count]


def advise(
    settings: LlmSettings,
    network: Network,
    measured: Collection[Leaf] = (),
    objective: Objective = Objective.THROUGHPUT,
) -> Advice:
    """Ask once and wait, for callers with no event loop. Raises `LlmError`."""
    return asyncio.run(Advisor(settings).ask(build_prompt(network, measured, objective)))


class Advisor:
    """Holds its calls to the deadline and to the cap on their number."""

    def __init__(self, settings: LlmSettings) -> None:
        self.settings = settings
        self._slots = threading.BoundedSemaphore(settings.max_concurrent_calls)

    async def ask(self, prompt: Prompt) -> Advice:
        settings = self.settings
        needed = {"MLO_LLM_MODEL": settings.model, "OPENAI_API_KEY": settings.api_key}
        if missing := [name for name, value in needed.items() if not value]:
            raise NoLlmError(f"no LLM is configured; set {' and '.join(missing)}")
        try:
            with self._slot():
                async with asyncio.timeout(settings.timeout_s), open_chat(settings) as chat:
                    answer, replies = await _converse(chat, prompt)
        except TimeoutError:
            raise LlmTimeoutError(
                f"the LLM did not finish within MLO_LLM_TIMEOUT_S, {settings.timeout_s:g} s"
            ) from None
        return self._advice(prompt, answer, replies)

    @contextmanager
    def _slot(self) -> Iterator[None]:
        if not self._slots.acquire(blocking=False):
            raise LlmBusyError(
                "MLO_LLM_MAX_CONCURRENT_CALLS is reached; ask again when a call ends"
            )
        try:
            yield
        finally:
            self._slots.release()

    def _advice(self, prompt: Prompt, answer: Answer, replies: Sequence[Reply]) -> Advice:
        ranked = sorted(answer.stations, key=lambda choice: -choice.confidence)
        link_ids = {prompt.asked[choice.station]: choice.link_ids for choice in ranked}
        return Advice(
            allocation=Space(prompt.network, link_ids).round_robin(),
            confidence={prompt.asked[choice.station]: choice.confidence for choice in ranked},
            reasoning=answer.reasoning,
            model=replies[-1].model or self.settings.model,
            prompt_tokens=_total([reply.prompt_tokens for reply in replies]),
            completion_tokens=_total([reply.completion_tokens for reply in replies]),
        )


async def _converse(chat: Chat, prompt: Prompt) -> tuple[Answer, list[Reply]]:
    first = await chat.reply(prompt.messages)
    try:
        return parse(first.text, prompt.stations), [first]
    except FaultyAnswerError as faults:
        second = await chat.reply(prompt.repair(first.text, str(faults)))
    try:
        return parse(second.text, prompt.stations), [first, second]
    except FaultyAnswerError as faults:
        raise LlmError(f"the answer is unusable even after a repair: {faults}") from None


def _total(counts: Sequence[int | None]) -> int | None:
    return None if None in counts else sum(filter(None, counts))
