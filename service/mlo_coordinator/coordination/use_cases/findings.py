"""What is wrong in a network, and what has been."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from zlib import crc32

from mlo_coordinator.coordination.naming import names_in
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.watch import Watch
from mlo_coordinator.domain.findings import Finding, FindingKind, Severity
from mlo_coordinator.domain.names import Names
from mlo_coordinator.domain.network import ClientSteering
from mlo_coordinator.domain.times import Span
from mlo_coordinator.monitoring.wording import worded
from mlo_coordinator.schemas.monitoring import FindingView, moment
from mlo_coordinator.schemas.replies import Page, page_after

_LAST_MILLISECOND = 10**15 - 1


@dataclass(frozen=True)
class FindingFilter:
    span: Span
    kinds: Collection[str] = ()
    subject: str | None = None
    ap: str | None = None
    is_open: bool | None = None

    def admits(self, finding: Finding) -> bool:
        return (
            finding.overlaps(*self.span)
            and (not self.kinds or finding.kind in self.kinds)
            and self.subject in (None, finding.subject)
            and self.ap in (None, finding.ap, finding.subject)
            and self.is_open in (None, finding.until is None)
        )


def listing(
    coordinator: Coordinator, name: str, wanted: FindingFilter, after: str | None, limit: int
) -> Page[FindingView]:
    with coordinator.reading(name) as state:
        span, watch = wanted.span.after(state.oldest_kept), Watch(state)
        found = [*_offline(state, watch), *watch.monitor.episodes.findings()]
        if not wanted.is_open:
            found += state.rows.archive.findings(*span)
        kept = (x for x in found if wanted.admits(x) and x.overlaps(*span))
        page = page_after(kept, after, limit, _place)
        names = names_in(state, [finding.subject for finding in page.items])
        is_auto = state.record.settings.client_steering is ClientSteering.AUTO
    return Page([_view(finding, names, is_auto) for finding in page.items], page.next)


def _offline(state: NetworkState, watch: Watch) -> Iterator[Finding]:
    """These follow from the clock alone, and are stored only when the AP is back."""
    labels = {"with_all": "yes"} if len(state.offline_aps) == len(state.contacts) > 1 else {}
    for ap in state.offline_aps:
        yield Finding(FindingKind.AP_OFFLINE, ap, ap, watch.last_seen(ap) or 0, labels=labels)


def _place(finding: Finding) -> str:
    """The open ones come first with the gravest ahead, and then the newest."""
    group = f"0{finding.kind.rank:02}" if finding.until is None else "1"
    return f"{group}-{_LAST_MILLISECOND - round(1000 * finding.since):015}-{_id(finding)}"


def _id(finding: Finding) -> str:
    """It stays the same while a finding lasts, even if its kind becomes more exact."""
    about = finding.subject, finding.kind.first_guess.value, finding.labels.get("lever")
    return f"{round(finding.since):x}{crc32(repr(about).encode()):08x}"


def _view(finding: Finding, names: Names, moves_clients: bool) -> FindingView:
    return FindingView(
        _id(finding),
        finding.kind,
        Severity.of(finding.kind),
        finding.subject,
        names.get(finding.subject),
        finding.ap,
        moment(finding.since),
        None if finding.until is None else moment(finding.until),
        *worded(finding, names, moves_clients=moves_clients),
    )
