"""Bringing the stations' mappings into line with an allocation, and taking them away again."""

import logging
from collections.abc import Mapping

from .clock import Clock
from .control import Control
from .dialects import LinkIds, command_for
from .stations import Station
from .survey import Survey

log = logging.getLogger(__name__)

Restrictions = Mapping[str, LinkIds]
"""By address. A station that is absent is to be left alone."""

# A dozing client answers only after a beacon or two.
_ANSWER_TIMEOUT_S = 3.0
_ANSWER_POLL_S = 0.1


class Steering:
    def __init__(self, control: Control, clock: Clock, *, dry_run: bool = False) -> None:
        self._control, self._clock, self._dry_run = control, clock, dry_run
        self._survey = Survey()
        self._has_looked = False
        # A client may negotiate a mapping for itself, and that one is not ours to remove.
        self._steered: set[str] = set()
        self._unanswered: dict[Station, LinkIds] = {}

    @property
    def may_hold_mappings(self) -> bool:
        return bool(self._steered)

    def follow(self, survey: Survey) -> None:
        """Take in the latest survey. The first also finds what a killed agent left behind."""
        self._survey = survey
        self._steered &= {station.mac for station in survey.stations}
        if not self._has_looked and not self._dry_run:
            self._steered |= {s.mac for s in survey.stations if self._looks_like_ours(s)}
        self._has_looked = True

    def apply(self, restrictions: Restrictions) -> None:
        """Ask each station that has other links than it should, and wait for the answers."""
        for station, link_ids in self._changes(restrictions):
            self._ask(station, link_ids)
        self._await_answers()

    def complying(self, restrictions: Restrictions) -> set[str]:
        """The stations that have just the links they should, by hostapd's read-back."""
        return {
            station.mac
            for station in self._survey.stations
            if self._uses(station, restrictions.get(station.mac, station.link_ids))
        }

    def release(self) -> None:
        """Remove our mappings, among them any that a client is about to accept."""
        self._await_answers()
        self.apply({})

    def _changes(self, restrictions: Restrictions) -> list[tuple[Station, LinkIds]]:
        changes = []
        for station in self._survey.stations:
            if station.mac not in restrictions and station.mac not in self._steered:
                continue
            link_ids = restrictions.get(station.mac, station.link_ids)
            if self._uses(station, link_ids):
                continue
            if self._survey.can_steer(station) and link_ids <= station.link_ids:
                changes.append((station, link_ids))
            else:
                log.warning("%s cannot be given links %s", station.mac, sorted(link_ids))
        return changes

    def _ask(self, station: Station, link_ids: LinkIds) -> None:
        command = command_for(station, link_ids)
        if self._dry_run:
            log.info("dry run, not sent: %s", command)
            return
        self._steered.add(station.mac)
        self._unanswered[station] = link_ids
        # hostapd looks for the station on the link that is addressed, and on no other.
        reply = self._control.ask(command, station.links[0].route)
        log.debug("%s: %s", command, reply)
        if reply != "OK":
            del self._unanswered[station]
            advice = self._survey.dialect.advice if self._survey.dialect else ""
            message = "hostapd answered %r to links %s for %s%s"
            log.warning(message, reply[:40], sorted(link_ids), station.mac, advice)

    def _await_answers(self) -> None:
        """hostapd's OK says only that a frame has gone out."""
        deadline_s = self._clock.now() + _ANSWER_TIMEOUT_S
        while True:
            asked = self._unanswered.items()
            self._unanswered = {s: link_ids for s, link_ids in asked if not self._uses(s, link_ids)}
            if not self._unanswered or self._clock.now() >= deadline_s:
                break
            self._clock.sleep(_ANSWER_POLL_S)
        for station, link_ids in self._unanswered.items():
            log.warning("%s did not take links %s", station.mac, sorted(link_ids))
        self._unanswered = {}

    def _uses(self, station: Station, link_ids: LinkIds) -> bool:
        return self._mapping(station) == {link_ids}

    def _looks_like_ours(self, station: Station) -> bool:
        mapping = self._mapping(station) or set()
        return len(mapping) == 1 and station.link_ids not in mapping

    def _mapping(self, station: Station) -> set[LinkIds] | None:
        if self._survey.dialect and self._survey.can_steer(station):
            return self._survey.dialect.mapping(self._control, station)
        return {station.link_ids}
