"""The AP's part in the rounds: announce, apply, wait for the others, measure, report."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

from .backlog import Backlog
from .clock import Clock
from .control import Control
from .coordinator import Allocation, Coordinator
from .errors import CoordinatorError
from .meter import measure
from .steering import Steering
from .survey import Survey, take_survey

log = logging.getLogger(__name__)

_POLL_S = 0.5
# While the agent waits for others, it looks at its own stations this often.
_POLLS_PER_SURVEY = 4
# Signals change all the time, so they travel only with a topology that is due anyway.
_ANNOUNCE_EVERY_S = 60.0


@dataclass(frozen=True)
class Options:
    interval_s: float = 5.0
    settle_s: float = 1.0
    release_after_s: float = 60.0
    busy_mbps: float = 0.2
    dry_run: bool = False


class Rounds:
    def __init__(
        self, control: Control, coordinator: Coordinator, clock: Clock, options: Options
    ) -> None:
        self._control, self._coordinator = control, coordinator
        self._clock, self._options = clock, options
        self._steering = Steering(control, clock, dry_run=options.dry_run)
        self._backlog = Backlog(options.busy_mbps)
        self._survey: Survey | None = None
        self._announced: Survey | None = None
        self._announced_at_s = 0.0
        self._applied: Allocation | None = None
        self._reported_round: int | None = None
        self._unsent_report: dict[str, object] | None = None

    def step(self) -> None:
        """Play the open round if the others are ready for it, or else wait a little."""
        try:
            survey = self._look()
            self._announce(survey)
            self.send_report()
            allocation = self._coordinator.allocation()
            if allocation != self._applied:
                self._steering.apply(allocation.restrictions)
                self._applied = allocation
            if not allocation.stations or allocation.round == self._reported_round:
                self._wait_until(lambda: self._coordinator.allocation() != allocation)
            elif self._all_have_applied(allocation.round):
                self._measure(survey, allocation)
                self.send_report()
        except CoordinatorError as error:
            if error.status == 404:
                # The network may be a new one under the old name, with round numbers of its own.
                self._announced = self._applied = None
                self._reported_round = self._unsent_report = None
            raise

    def send_report(self) -> None:
        """A report is kept until it is answered, since other numbers for its round are refused."""
        if self._unsent_report is None:
            return
        try:
            outcome = self._coordinator.report(self._unsent_report)
            log.debug("round %s: %r", self._reported_round, outcome)
        except CoordinatorError as error:
            if error.status not in (409, 422):
                raise
            log.warning("the report of round %s is dropped: %s", self._reported_round, error)
        self._unsent_report = None

    def forfeit(self) -> None:
        """Our mappings may be gone, while the other APs were told that they stand.

        A report without stations keeps what they measured meanwhile from reaching the search.
        """
        allocation, self._applied = self._applied, None
        if allocation and allocation.stations and allocation.round != self._reported_round:
            self._reported_round = allocation.round
            self._unsent_report = {"round": allocation.round, "stations": []}

    def release(self) -> None:
        self.forfeit()
        if self._steering.may_hold_mappings:
            self._look()
            self._steering.release()

    def withdraw(self) -> None:
        """Announce an AP without stations, for which no round waits."""
        self._announce(Survey())

    def close(self) -> None:
        self._coordinator.close()

    def _look(self) -> Survey:
        survey = take_survey(self._control)
        if self._survey is None or survey.dialect != self._survey.dialect:
            _log_ability(survey)
        self._survey = survey
        self._steering.follow(survey)
        self._backlog.keep_only({station.mac for station in survey.stations})
        return survey

    def _announce(self, survey: Survey) -> None:
        has_changed = survey.without_signals() != self._announced
        if has_changed or self._clock.now() - self._announced_at_s >= _ANNOUNCE_EVERY_S:
            # The post may arrive even if its answer does not.
            self._announced = None
            self._coordinator.announce(survey.topology())
            self._announced, self._announced_at_s = survey.without_signals(), self._clock.now()
        if has_changed:
            steerable = sum(map(survey.can_steer, survey.stations))
            message = "announced links: %d, stations: %d, steerable: %d"
            log.info(message, len(survey.links), len(survey.stations), steerable)

    def _all_have_applied(self, round_number: int) -> bool:
        for _ in range(_POLLS_PER_SURVEY):
            readiness = self._coordinator.ready(round_number)
            if readiness.round == round_number and not readiness.waiting_for:
                return True
            log.debug("round %d: waiting for %r", readiness.round, readiness.waiting_for)
            self._clock.sleep(_POLL_S)
            if readiness.round != round_number:
                break
        return False

    def _wait_until(self, has_happened: Callable[[], bool]) -> None:
        for _ in range(_POLLS_PER_SURVEY):
            self._clock.sleep(_POLL_S)
            if has_happened():
                return

    def _measure(self, survey: Survey, allocation: Allocation) -> None:
        restrictions, interval_s = allocation.restrictions, self._options.interval_s
        stations = [station for station in survey.stations if station.mac in allocation.stations]
        self._clock.sleep(self._options.settle_s)
        applied = self._steering.complying(restrictions)
        measured = measure(self._control, self._clock, stations, interval_s)
        applied &= self._steering.complying(restrictions)
        readings = [
            {
                "id": mac,
                "throughput_mbps": round(traffic.mbps, 4),
                "applied": mac in applied,
                "backlogged": self._backlog.judge(mac, traffic, restrictions.get(mac)),
            }
            for mac, traffic in measured.items()
        ]
        self._reported_round = allocation.round
        self._unsent_report = {
            "round": allocation.round,
            "duration_s": interval_s,
            "stations": readings,
        }
        log.log(
            logging.INFO if self._options.dry_run else logging.DEBUG,
            "round %d: %.1f Mbit/s, with counters from %d of %d stations",
            allocation.round,
            sum(traffic.mbps for traffic in measured.values()),
            len(measured),
            len(stations),
        )


def _log_ability(survey: Survey) -> None:
    if survey.dialect:
        log.info("hostapd steers in %s's dialect", survey.dialect.name)
    else:
        log.warning(
            "this hostapd cannot negotiate a TID-to-link mapping: "
            "its stations are measured, but announced as unsteerable"
        )
