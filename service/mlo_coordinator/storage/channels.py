"""A network's radio reports and channel planning in SQL rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from sqlalchemy import Connection, Table, Text, cast, select

from mlo_coordinator.domain.radios import RadioReport
from mlo_coordinator.planning.memory import Planning
from mlo_coordinator.planning.site import Findings
from mlo_coordinator.storage.rows import RowMap, from_json, from_row, to_row, upsert
from mlo_coordinator.storage.tables import channel_findings, channel_planning, radio_reports

R = TypeVar("R", Planning, Findings)


@dataclass(frozen=True)
class ApReports:
    links: dict[int, RadioReport]


class StoredChannels:
    def __init__(self, connection: Connection, network_id: int) -> None:
        self._connection, self._network_id = connection, network_id
        self._reports = RowMap(connection, radio_reports, network_id, ApReports)

    @cached_property
    def planning(self) -> Planning:
        return self._one(channel_planning, Planning)

    def save_planning(self) -> None:
        upsert(
            self._connection, channel_planning, to_row(self.planning, network_id=self._network_id)
        )

    def findings(self) -> Findings:
        return self._one(channel_findings, Findings)

    def save_findings(self, findings: Findings) -> None:
        upsert(self._connection, channel_findings, to_row(findings, network_id=self._network_id))

    def reports(self, ap: str) -> dict[int, RadioReport]:
        """By link."""
        return self._reports.get(ap, ApReports({})).links

    def all_reports(self) -> Iterator[tuple[str, dict[int, RadioReport]]]:
        """Parsed straight from their text, one by one: a large site has megabytes of them."""
        query = select(radio_reports.c.key, cast(radio_reports.c.links, Text))
        own = query.where(radio_reports.c.network_id == self._network_id)
        for ap, links in self._connection.execute(own):
            yield ap, from_json(ApReports, f'{{"links": {links}}}').links

    def save_reports(self, ap: str, links: dict[int, RadioReport]) -> None:
        if links:
            self._reports[ap] = ApReports(links)
        else:
            del self._reports[ap]
        self._reports.flush()

    def _one(self, table: Table, record_type: type[R]) -> R:
        query = select(table).where(table.c.network_id == self._network_id)
        row = self._connection.execute(query).mappings().one_or_none()
        return record_type() if row is None else from_row(record_type, row)
