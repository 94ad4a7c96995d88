"""Algorithm 2, lines 4 to 6: from a network to the model's allocation for it."""

import asyncio
import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from mlo_coordinator.errors import LlmBusyError, LlmTimeoutError, NoLlmError, UnusableAnswerError
from mlo_coordinator.llm import failures
from mlo_coordinator.llm.answer import Answer, FaultyAnswerError, exact_schema, parse
from mlo_coordinator.llm.chat import Chat, RejectedRequestError, Reply
from mlo_coordinator.llm.connection import connect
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
    repaired: bool = False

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
                async with asyncio.timeout(settings.timeout_s), connect(settings) as client:
                    chat = Chat(settings, client, prompt.context_tokens)
                    answer, replies = await _converse(chat, prompt)
        except TimeoutError:
            raise LlmTimeoutError(
                f"the LLM did not finish within MLO_LLM_TIMEOUT_S, {settings.timeout_s:g} s; "
                "raise it, use a faster model, or check that the server can be reached"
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
            repaired=len(replies) > 1,
        )


async def _converse(chat: Chat, prompt: Prompt) -> tuple[Answer, list[Reply]]:
    first = await chat.reply(prompt.messages)
    try:
        return _answer(first, prompt), [first]
    except FaultyAnswerError as error:
        second = await _repair(chat, prompt, error.faults)
    if second.cut_off:
        raise UnusableAnswerError(failures.cut_off(prompt.context_tokens))
    try:
        return _answer(second, prompt), [first, second]
    except FaultyAnswerError as error:
        raise UnusableAnswerError(
            f"the answer is unusable even after a repair: {error}; ask again, or use a larger model"
        ) from None


def _answer(reply: Reply, prompt: Prompt) -> Answer:
    """A small model may run on without end. Any whole object in such a reply is only a draft."""
    if reply.cut_off:
        raise FaultyAnswerError("it was too long, so keep the reasoning short")
    return parse(reply.text, prompt.stations)


async def _repair(chat: Chat, prompt: Prompt, faults: Sequence[str]) -> Reply:
    messages = prompt.repair(faults)
    if chat.settings.json_schema:
        with suppress(RejectedRequestError):
            return await chat.reply(messages, exact_schema(prompt.stations))
    return await chat.reply(messages)


def _total(counts: Sequence[int | None]) -> int | None:
    return None if None in counts else sum(filter(None, counts))
