"""Simulated time, shared by agents that each run in a thread, but only one at a time."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from mlo_coordinator.simulation.hostapd.clock import TimeIsUp, VirtualClock


class SharedClock(VirtualClock):
    """A sleeper hands over to whoever is due next, so every run is the same."""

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
