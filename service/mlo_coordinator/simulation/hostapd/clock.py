"""Simulated time for an agent and its access point."""

import heapq
import itertools
from collections.abc import Callable
from typing import NoReturn


class TimeIsUp(BaseException):
    """Ends an agent as a signal would."""


class VirtualClock:
    """Sleeping moves the time on, and runs the events that fall due."""

    def __init__(self) -> None:
        self.time = 0.0
        self.listeners: list[Callable[[float], None]] = []
        """Each is told how many seconds are about to pass."""
        self._events: list[tuple[float, int, Callable[[], object]]] = []
        self._order = itertools.count()

    def now(self) -> float:
        return self.time

    def after(self, seconds: float, action: Callable[[], object]) -> None:
        heapq.heappush(self._events, (self.time + seconds, next(self._order), action))

    def stop_after(self, seconds: float) -> None:
        def stop() -> NoReturn:
            raise TimeIsUp

        self.after(seconds, stop)

    def sleep(self, seconds: float) -> None:
        if seconds < 0:
            raise ValueError("sleep length must be non-negative")
        end = self.time + seconds
        while self._events and self._events[0][0] <= end:
            self._next_event()()
        self._move_to(end)

    def _next_event(self) -> Callable[[], object]:
        time, _, action = heapq.heappop(self._events)
        self._move_to(time)
        return action

    def _move_to(self, time: float) -> None:
        if time > self.time:
            for listener in self.listeners:
                listener(time - self.time)
            self.time = time
