"""Turning noisy verdicts into findings with a start and an end.

Each bad verdict adds its time to an episode's evidence, and each good one takes twice its time
away. The episode becomes a finding when the evidence is enough, and ends when none is left.
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from enum import StrEnum

from mlo_coordinator.domain.findings import Finding, FindingKind
from mlo_coordinator.monitoring.summary import OpenFinding

_EVIDENCE_S = 240.0
_RECOVERY_SPEED = 2.0
# A trouble that returns within this time is the same finding, and one without news ends.
LINGER_S = 900.0
_LINGER_SPANS = 3
_KIND_VERDICTS, _EXACT_SHARE = 48, 0.4


class Topic(StrEnum):
    """A subject has at most one finding on each topic at a time."""

    AIR = "air"
    SIGNAL = "signal"
    BAND = "band"
    RECONNECTS = "reconnects"
    PLAN = "plan"
    CHANNEL_ADVICE = "channel-advice"
    CLIENT_ADVICE = "client-advice"


@dataclass
class Episode:
    finding: Finding
    last_bad_at: float
    expires_at: float
    evidence_s: float = 0.0
    verdicts: int = 0
    recovered_at: float | None = None
    """The first good verdict since the last bad one."""
    is_shown: bool = False
    exact_kind: FindingKind | None = None
    exact_share: float = 0.0
    """Of the latest bad verdicts, those that knew the cause."""

    @property
    def is_open(self) -> bool:
        return self.is_shown and self.finding.until is None

    def include(self, latest: Finding) -> None:
        """The figures are means over the bad verdicts. One verdict does not settle the cause."""
        finding = self.finding
        self.verdicts += 1
        is_exact = latest.kind is not latest.kind.first_guess
        self.exact_kind = latest.kind if is_exact else self.exact_kind
        self.exact_share += (is_exact - self.exact_share) / min(self.verdicts, _KIND_VERDICTS)
        is_borne_out = self.exact_share >= _EXACT_SHARE
        finding.kind = (
            self.exact_kind if self.exact_kind and is_borne_out else latest.kind.first_guess
        )
        finding.ap = latest.ap
        finding.labels |= latest.labels
        for name, value in latest.figures.items():
            mean = finding.figures.get(name, value)
            finding.figures[name] = mean + (value - mean) / self.verdicts

    def end(self) -> None:
        if self.finding.until is None:
            self.finding.until = self.recovered_at or self.last_bad_at
        self.evidence_s = 0.0


class Episodes:
    def __init__(self, stored: dict[str, Episode]) -> None:
        self._all = stored
        self.finished: list[Finding] = []
        """The findings that can no longer change, and have left the stored episodes."""

    def bad(self, topic: Topic, verdict: Finding, span_s: float) -> None:
        """`verdict.since` is its time, and `span_s` how long a time it stands for."""
        at, key = verdict.since, _key(topic, verdict.subject)
        episode = self._current(key, at) or self._all.setdefault(key, Episode(verdict, at, at))
        episode.include(verdict)
        # One verdict is never enough, however long a time it stands for.
        episode.evidence_s = min(episode.evidence_s + min(span_s, _EVIDENCE_S / 2), _EVIDENCE_S)
        episode.last_bad_at, episode.recovered_at = at, None
        episode.expires_at = at + max(LINGER_S, _LINGER_SPANS * span_s)
        if episode.evidence_s >= _EVIDENCE_S:
            episode.is_shown, episode.finding.until = True, None

    def good(self, topic: Topic, subject: str | None, at: float, span_s: float) -> None:
        if (episode := self._all.get(_key(topic, subject))) is None:
            return
        episode.recovered_at = episode.recovered_at or min(at, episode.expires_at)
        episode.evidence_s -= _RECOVERY_SPEED * span_s
        if episode.evidence_s <= 0:
            self.end(topic, subject)

    def certain(self, topic: Topic, finding: Finding, at: float, lasts_s: float) -> Finding:
        """Show a finding that needs no further evidence, unless it is already shown."""
        key = _key(topic, finding.subject)
        episode = self._current(key, at) or self._all.setdefault(key, Episode(finding, at, at))
        episode.is_shown, episode.finding.until = True, None
        episode.last_bad_at, episode.expires_at = at, at + lasts_s
        return episode.finding

    def end(self, topic: Topic, subject: str | None) -> None:
        key = _key(topic, subject)
        if episode := self._all.get(key):
            episode.end()
            if not episode.is_shown:
                del self._all[key]

    def withdraw(self, topic: Topic, subject: str, began_after: float) -> None:
        """Another finding explains this one, which is dropped if it is recent and else ended."""
        key = _key(topic, subject)
        if (episode := self._all.get(key)) and episode.finding.since >= began_after:
            del self._all[key]
        self.end(topic, subject)

    def settle(self, topic: Topic, at: float) -> None:
        """End every finding on this topic for good."""
        for key in [key for key in self._all if key.partition(" ")[0] == topic]:
            self._all[key].recovered_at = min(at, self._all[key].expires_at)
            self._finish(key)

    def get(self, topic: Topic, subject: str | None) -> Episode | None:
        return self._all.get(_key(topic, subject))

    def is_open(self, topic: Topic, subject: str | None) -> bool:
        episode = self.get(topic, subject)
        return episode is not None and episode.is_open

    def expire(self, now: float, absent_aps: Container[str | None]) -> None:
        """Nothing is known any more of what happens at an AP that is absent."""
        for key, episode in list(self._all.items()):
            if now > episode.expires_at:
                self._finish(key)
            elif episode.finding.ap in absent_aps:
                episode.end()

    def forget(self, subject: str) -> None:
        for topic in Topic:
            self._all.pop(_key(topic, subject), None)
        self.finished = [finding for finding in self.finished if finding.subject != subject]

    def summary(self) -> list[OpenFinding]:
        shown = (episode for episode in self._all.values() if episode.is_open)
        return [OpenFinding(x.finding.kind, x.finding.ap, x.expires_at) for x in shown]

    def findings(self) -> Iterator[Finding]:
        yield from self.finished
        yield from (episode.finding for episode in self._all.values() if episode.is_shown)

    def _current(self, key: str, at: float) -> Episode | None:
        if key in self._all and at > self._all[key].expires_at:
            self._finish(key)
        return self._all.get(key)

    def _finish(self, key: str) -> None:
        episode = self._all.pop(key)
        episode.end()
        if episode.is_shown:
            self.finished.append(episode.finding)


def _key(topic: Topic, subject: str | None) -> str:
    return f"{topic} {subject or ''}"
