"""Which APs a round waits for: those that fall silent, report late, and come back."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.health import Tardiness
from mlo_coordinator.domain.network import NetworkRecord

_SILENT_AFTER_ROUNDS = 3
# Stragglers get this share of `round_timeout_s` beyond twice the time that half of the APs took.
_GRACE_SHARE, _MIN_GRACE_S = 0.1, 1.0
_SLOW_AP_MARGIN = 1.5
# An AP that falls silent again stays out for so many time-outs, which double each time.
_BACK_OFF_TIMEOUTS, _MAX_DOUBLINGS = 10, 6


@dataclass(frozen=True)
class Attendance:
    record: NetworkRecord
    log: EventLog

    def silent(self) -> set[str]:
        """The APs that rounds go on without, the late ones among them."""
        missed = self.record.health.missed_rounds
        return {ap for ap, rounds in missed.items() if rounds >= _SILENT_AFTER_ROUNDS}

    def late(self) -> dict[str, float]:
        """By AP that misses rounds because its reports come too late: how long the last took."""
        health = self.record.health
        missing = ((ap, x) for ap, x in health.tardiness.items() if ap in health.missed_rounds)
        return {ap: x.took_s for ap, x in missing if x.took_s > self._timeout_s}

    def all_are_silent(self) -> bool:
        silent = self.silent()
        return bool(silent) and all(station.ap in silent for station in self.record.assignments)

    def awaited(self) -> set[str]:
        """The APs whose reports complete the open round."""
        serving = {station.ap for station in self.record.assignments}
        return serving - self.silent() or serving

    def unready(self, beside: str, reported: Collection[str]) -> list[str]:
        """Those that an AP must wait for before it measures: only its neighbourhood's."""
        record, number = self.record, self.record.neighbourhood(beside)
        pending = self.awaited().difference(record.ready, reported)
        return sorted(ap for ap in pending if record.neighbourhood(ap) == number)

    def holds_up_others(self, waiting: Collection[str]) -> bool:
        """Whether some neighbourhood has all its reports, and waits only for others."""
        lacking = set(map(self.record.neighbourhood, waiting))
        return not lacking.issuperset(map(self.record.neighbourhood, self.awaited()))

    def cut_off(self, waiting: Collection[str]) -> None:
        """Give the stragglers a deadline, once half of the APs have reported."""
        record, tardiness = self.record, self.record.health.tardiness
        is_due = record.cut_off_s is None and 2 * len(waiting) <= len(self.awaited())
        if not (is_due and self.holds_up_others(waiting)):
            return
        slowest_s = max((tardiness[ap].took_s for ap in waiting if ap in tardiness), default=0)
        usual_s = max(2 * (self.log.now - record.opened_at), _SLOW_AP_MARGIN * slowest_s)
        record.cut_off_s = usual_s + self._grace_s

    def count_reported(self, aps: Iterable[str]) -> None:
        for ap in aps:
            self.record.health.missed_rounds.pop(ap, None)

    def count_missed(self, waiting: Collection[str], *, by_the_clock: bool = False) -> None:
        """An AP that was ready, and waiting for a neighbour that was not, is not to blame.

        `by_the_clock` counts a round for each time-out that fits since this one opened.
        """
        record, health, limit = self.record, self.record.health, _SILENT_AFTER_ROUNDS
        timeouts = int((self.log.now - record.opened_at) / self._timeout_s) if by_the_clock else 1
        unready = set(waiting).difference(record.ready)
        blocked, at_once = set(map(record.neighbourhood, unready)), self.holds_up_others(waiting)
        for ap in (x for x in waiting if x in unready or record.neighbourhood(x) not in blocked):
            before = health.missed_rounds.get(ap, 0)
            health.missed_rounds[ap] = max(before + max(timeouts, 1), limit * at_once)
            if before < limit <= health.missed_rounds[ap]:
                tardiness = health.tardiness.setdefault(ap, Tardiness())
                tardiness.silences, tardiness.silent_at = tardiness.silences + 1, self.log.now
                message = "It has stopped reporting in time; rounds go on without it."
                self.log.add(EventKind.AP_SILENT, message, ap)

    def time_report(self, ap: str, took_s: float, *, is_stale: bool) -> None:
        """Note how long a report took, where that matters."""
        known = self.record.health.tardiness
        if not (ap in known or (is_stale and took_s > min(self._grace_s, self._timeout_s))):
            return
        tardiness = known.setdefault(ap, Tardiness())
        if took_s > self._timeout_s >= tardiness.took_s:
            message = (
                f"It reported {took_s:.3g} s into a round, and round_timeout_s is "
                f"{self._timeout_s:g}. Raise that, or shorten the AP's interval."
            )
            self.log.add(EventKind.AP_LATE, message, ap)
        tardiness.took_s = took_s
        is_forgiven = self.log.now > tardiness.silent_at + self._back_off_s(tardiness.silences + 1)
        if is_forgiven and not is_stale and took_s <= self._grace_s:
            del known[ap]

    def may_return(self, ap: str, *, has_reported: bool) -> bool:
        """Any call brings a silent AP back, unless it is late or has stalled rounds before."""
        tardiness = self.record.health.tardiness.get(ap, Tardiness())
        if ap not in self.silent() or ap in self.late():
            return False
        is_excused = tardiness.silences <= 1 + has_reported or self.all_are_silent()
        back_at = tardiness.silent_at + self._back_off_s(tardiness.silences)
        return is_excused or self.log.now >= back_at

    def readmit(self, ap: str) -> None:
        """On probation: if it misses the next round it is silent again."""
        health = self.record.health
        if self.all_are_silent():
            # The fault was likely ours, and the others are just behind it.
            health.missed_rounds.clear()
            health.tardiness.clear()
        else:
            health.missed_rounds[ap] = _SILENT_AFTER_ROUNDS - 1
        self.log.add(EventKind.AP_RETURNED, "It is back.", ap)

    def _back_off_s(self, silences: int) -> float:
        doublings = min(max(silences - 2, 0), _MAX_DOUBLINGS)
        return _BACK_OFF_TIMEOUTS * self._timeout_s * 2.0**doublings

    @property
    def _timeout_s(self) -> float:
        return self.record.settings.round_timeout_s

    @property
    def _grace_s(self) -> float:
        return max(_MIN_GRACE_S, _GRACE_SHARE * self._timeout_s)
