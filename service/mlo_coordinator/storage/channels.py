"""A network's radio reports and channel planning in SQL rows."""

from collections.abc import Iterator
from dataclasses import dataclass

from sqlalchemy import Text, cast, select

from mlo_coordinator.domain.radios import RadioReport
from mlo_coordinator.model.site import LastSurveyEstimate
from mlo_coordinator.rollout.channel_memory import Planning
from mlo_coordinator.storage.rows import Document, RowMap, from_json
from mlo_coordinator.storage.tables.channels import (
    channel_planning,
    radio_reports,
    survey_estimates,
)
from mlo_coordinator.storage.transaction import Transaction


@dataclass(frozen=True)
class ApReports:
    links: dict[int, RadioReport]


class StoredChannels:
    def __init__(self, transaction: Transaction, network_id: int) -> None:
        self._transaction, self._owner = transaction, {"network_id": network_id}
        self._reports = RowMap(transaction, radio_reports, ApReports, self._owner)
        self.planning = Document(transaction, channel_planning, Planning, self._owner)
        self.last_estimate = Document(
            transaction, survey_estimates, LastSurveyEstimate, self._owner
        )

    def has_reports(self) -> bool:
        return len(self._reports) > 0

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

    def flush(self) -> None:
        for rows in (self._reports, self.planning, self.last_estimate):
            rows.flush()
