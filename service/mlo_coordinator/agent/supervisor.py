"""Keeping the rounds going while hostapd or the coordinator comes and goes."""

import logging
import random
from collections.abc import Callable
from typing import NoReturn

from .clock import Backoff, Clock
from .errors import CoordinatorError, HostapdError
from .rounds import Options, Rounds

log = logging.getLogger(__name__)

_LONGEST_COORDINATOR_PAUSE_S = 30.0
_LONGEST_HOSTAPD_PAUSE_S = 4.0
# Longer than a reload of hostapd, which should not cost the search its stations.
_WITHDRAW_AFTER_S = 15.0


class _Outage:
    """A run of failures of one party. Each cause is logged once."""

    def __init__(self, party: str, backoff: Backoff, clock: Clock) -> None:
        self._party, self._backoff, self._clock = party, backoff, clock
        self._began_s: float | None = None
        self._cause = ""

    @property
    def duration_s(self) -> float:
        return 0 if self._began_s is None else self._clock.now() - self._began_s

    def note(self, error: Exception) -> float:
        """Returns the pause before the next try."""
        if self._began_s is None:
            self._began_s = self._clock.now()
        if str(error) != self._cause:
            self._cause = str(error)
            log.warning("%s; will keep trying", error)
        return self._backoff.next_pause_s()

    def end(self) -> None:
        if self._began_s is not None:
            log.info("%s is back", self._party)
        self._began_s, self._cause = None, ""
        self._backoff.reset()


class Supervisor:
    def __init__(self, rounds: Rounds, clock: Clock, options: Options, rng: random.Random) -> None:
        self._rounds, self._clock, self._options = rounds, clock, options
        self._hostapd = _Outage("hostapd", Backoff(_LONGEST_HOSTAPD_PAUSE_S, rng), clock)
        self._coordinator = _Outage(
            "the coordinator", Backoff(_LONGEST_COORDINATOR_PAUSE_S, rng), clock
        )
        self._has_released = False

    def run(self) -> NoReturn:
        """Until an exception, such as a signal's, ends it. No mapping is left behind."""
        try:
            while True:
                self.step()
        finally:
            self.stop()

    def step(self) -> None:
        try:
            self._rounds.step()
        except HostapdError as error:
            self._do_without_hostapd(error)
        except CoordinatorError as error:
            self._hostapd.end()
            self._do_without_coordinator(error)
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

    def _do_without_hostapd(self, error: HostapdError) -> None:
        pause_s = self._hostapd.note(error)
        self._rounds.forfeit()
        if self._hostapd.duration_s >= _WITHDRAW_AFTER_S:
            try:
                self._rounds.withdraw()
            except CoordinatorError as refusal:
                pause_s = self._coordinator.note(refusal) + refusal.retry_after_s
        self._clock.sleep(pause_s)

    def _do_without_coordinator(self, error: CoordinatorError) -> None:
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
