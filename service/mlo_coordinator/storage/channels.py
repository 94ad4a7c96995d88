"""A network's radio reports and channel planning in SQL rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from sqlalchemy import Text, cast, select

from mlo_coordinator.domain.radios import RadioReport
from mlo_coordinator.planning.memory import Planning
from mlo_coordinator.planning.site import Findings
from mlo_coordinator.storage.rows import RowMap, from_json, read_one, to_row, upsert
from mlo_coordinator.storage.tables import channel_findings, channel_planning, radio_reports
from mlo_coordinator.storage.transaction import Transaction


@dataclass(frozen=True)
class ApReports:
    links: dict[int, RadioReport]


class StoredChannels:
    def __init__(self, transaction: Transaction, network_id: int) -> None:
        self._transaction, self._owner = transaction, {"network_id": network_id}
        self._reports = RowMap(transaction, radio_reports, ApReports, self._owner)

    @cached_property
    def planning(self) -> Planning:
        return read_one(self._transaction, channel_planning, Planning, self._owner)

    def save_planning(self) -> None:
        upsert(self._transaction, channel_planning, to_row(self.planning, **self._owner))

    def findings(self) -> Findings:
        return read_one(self._transaction, channel_findings, Findings, self._owner)

    def save_findings(self, findings: Findings) -> None:
        upsert(self._transaction, channel_findings, to_row(findings, **self._owner))

    def reports(self, ap: str) -> dict[int, RadioReport]:
        """By link."""
        return self._reports.get(ap, ApReports({})).links

    def all_reports(self) -> Iterator[tuple[str, dict[int, RadioReport]]]:
        """Parsed straight from their text, one by one: a large site has megabytes of them."""
        query = select(radio_reports.c.key, cast(radio_reports.c.links, Text))
        own = query.where(radio_reports.c.network_id == self._owner["network_id"])
        for ap, links in self._transaction.read(own):
            yield ap, from_json(ApReports, f'{{"links": {links}}}').links

    def save_reports(self, ap: str, links: dict[int, RadioReport]) -> None:
        if links:
            self._reports[ap] = ApReports(links)
        else:
            del self._reports[ap]
        self._reports.flush()
