"""Keeping the rounds going while hostapd or the coordinator comes and goes."""

import logging
import random
from collections.abc import Callable
from typing import NoReturn

from .clock import Clock
from .errors import CoordinatorError, HostapdError
from .rounds import Options, Rounds

log = logging.getLogger(__name__)

_FIRST_PAUSE_S = 1.0
_LONGEST_COORDINATOR_PAUSE_S = 30.0
_LONGEST_HOSTAPD_PAUSE_S = 4.0
# This outlasts a reload of hostapd, which should not make the coordinator forget the stations.
_WITHDRAW_AFTER_S = 15.0


class _Outage:
    """A run of failures of hostapd or of the coordinator. Each cause is logged once."""

    def __init__(self, party: str, longest_s: float, clock: Clock, rng: random.Random) -> None:
        self._party, self._longest_s, self._clock, self._rng = party, longest_s, clock, rng
        self._began_s: float | None = None
        self._cause, self._ceiling_s = "", _FIRST_PAUSE_S

    @property
    def duration_s(self) -> float:
        return 0 if self._began_s is None else self._clock.now() - self._began_s

    def note(self, error: Exception) -> float:
        """Record a failure, and return the pause before the next try."""
        if self._began_s is None:
            self._began_s = self._clock.now()
        if str(error) != self._cause:
            self._cause = str(error)
            log.warning("%s; will keep trying", error)
        # The pauses double, with jitter so that a site's APs do not all retry at once.
        ceiling_s, self._ceiling_s = self._ceiling_s, min(2 * self._ceiling_s, self._longest_s)
        return self._rng.uniform(ceiling_s / 2, ceiling_s)

    def end(self) -> None:
        if self._began_s is not None:
            log.info("%s is back", self._party)
        self._began_s, self._cause, self._ceiling_s = None, "", _FIRST_PAUSE_S


class Supervisor:
    def __init__(self, rounds: Rounds, clock: Clock, options: Options, rng: random.Random) -> None:
        self._rounds, self._clock, self._options = rounds, clock, options
        self._hostapd = _Outage("hostapd", _LONGEST_HOSTAPD_PAUSE_S, clock, rng)
        self._coordinator = _Outage("the coordinator", _LONGEST_COORDINATOR_PAUSE_S, clock, rng)
        self._has_released = False

    def run(self) -> NoReturn:
        """Run rounds until a signal or an exception ends them, and then remove the mappings."""
        try:
            while True:
                self.step()
        finally:
            self.stop()

    def step(self) -> None:
        try:
            self._rounds.step()
        except HostapdError as error:
            self._on_hostapd_error(error)
        except CoordinatorError as error:
            self._hostapd.end()
            self._on_coordinator_error(error)
        else:
            self._hostapd.end()
            self._coordinator.end()
            self._has_released = False

    def stop(self) -> None:
        # A signal may have cut a request short.
        self._rounds.close()
        _attempt(self._rounds.release, "mappings may remain")
        if not self._coordinator.duration_s:
            _attempt(self._rounds.send_report, "the last report is lost")
            if self._options.dry_run:
                # The coordinator then forgets that these stations never took their links.
                _attempt(self._rounds.withdraw, "the stations stay announced")
        self._rounds.close()

    def _on_hostapd_error(self, error: HostapdError) -> None:
        pause_s = self._hostapd.note(error)
        self._rounds.give_up_round()
        if self._hostapd.duration_s >= _WITHDRAW_AFTER_S:
            try:
                self._rounds.withdraw()
            except CoordinatorError as refusal:
                pause_s = self._coordinator.note(refusal) + refusal.retry_after_s
        self._clock.sleep(pause_s)

    def _on_coordinator_error(self, error: CoordinatorError) -> None:
        pause_s = self._coordinator.note(error) + error.retry_after_s
        patience_s = max(self._options.release_after_s - self._coordinator.duration_s, 0)
        if patience_s <= pause_s:
            # A trial may be a poor one, so a long pause must not prolong it.
            self._clock.sleep(patience_s)
            pause_s -= patience_s
            if not self._has_released:
                log.warning("the coordinator stays away, so every station gets all its links back")
            self._has_released = True
            _attempt(self._rounds.release, "mappings may remain")
        self._clock.sleep(pause_s)


def _attempt(action: Callable[[], None], otherwise: str) -> None:
    try:
        action()
    except (HostapdError, CoordinatorError) as error:
        log.warning("%s: %s", otherwise, error)
