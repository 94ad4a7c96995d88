"""Simulated time, shared by agents that each run in a thread, but only one at a time."""

import heapq
import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress


class TimeIsUp(BaseException):
    """Ends an agent as a signal would."""


class VirtualClock:
    """For one agent: sleeping moves the time on, and runs the events that fall due."""

    def __init__(self):
        self.time = 0.0
        self.sleeps = []
        self.listeners = []
        self._events, self._order = [], itertools.count()

    def now(self):
        return self.time

    def after(self, seconds, action):
        heapq.heappush(self._events, (self.time + seconds, next(self._order), action))

    def stop_after(self, seconds):
        def stop():
            raise TimeIsUp

        self.after(seconds, stop)

    def sleep(self, seconds):
        assert seconds >= 0
        self.sleeps.append(seconds)
        end = self.time + seconds
        while self._events and self._events[0][0] <= end:
            self._next_event()()
        self._move_to(end)

    def _next_event(self):
        time, _, action = heapq.heappop(self._events)
        self._move_to(time)
        return action

    def _move_to(self, time):
        if time > self.time:
            for listener in self.listeners:
                listener(time - self.time)
            self.time = time


class SharedClock(VirtualClock):
    """For several: a sleeper hands over to whoever is due next, so every run is the same."""

    def __init__(self):
        super().__init__()
        self._yielded = threading.Semaphore(0)
        self._own = threading.local()
        self._is_over = False

    def sleep(self, seconds):
        self.after(seconds, lambda turn=self._own.turn: self._hand_to(turn))
        self._yielded.release()
        self._own.turn.acquire()
        if self._is_over and not self._own.was_stopped:
            self._own.was_stopped = True
            raise TimeIsUp

    def run(self, programs, until):
        """Run the programs, stop them when `until()`, and let them clean up."""
        with ThreadPoolExecutor(len(programs)) as pool:
            futures = []
            for program in programs:
                turn = threading.Semaphore(0)
                futures.append(pool.submit(self._host, program, turn))
                self.after(0, lambda turn=turn: self._hand_to(turn))
            try:
                while not until() and not any(future.done() for future in futures):
                    self._next_event()()
            finally:
                self._is_over = True
                while self._events:
                    self._next_event()()
        for future in futures:
            future.result()

    def _hand_to(self, turn):
        turn.release()
        self._yielded.acquire()

    def _host(self, program, turn):
        self._own.turn, self._own.was_stopped = turn, False
        turn.acquire()
        try:
            with suppress(TimeIsUp):
                program()
        finally:
            self._yielded.release()
