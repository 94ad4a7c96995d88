"""Working out a station's present mapping from the records that hostapd's links keep."""

from collections.abc import Mapping

from .dialects import TidMapping
from .links import LinkIds


class ReadBack:
    """Follows one station's records over time.

    Qualcomm's build stores a mapping only on the link that heard the client's answer, and the
    other links keep their older ones. So the record that changed last is the true one.
    """

    def __init__(self) -> None:
        self.mapping: TidMapping = frozenset()
        self._records: dict[int, TidMapping] = {}

    @property
    def holds_a_uniform_mapping(self) -> bool:
        """Whether there is a record, and each gives all TIDs the same links, as the agent does."""
        return max(map(len, self._records.values()), default=0) == 1

    def update(self, records: Mapping[int, TidMapping]) -> None:
        """Take in each link's record, by link id."""
        if changed := [record for n, record in records.items() if record != self._records.get(n)]:
            self.mapping = frozenset().union(*changed)
        self._records.update(records)

    def assume_if_recorded(self, link_ids: LinkIds) -> bool:
        """Take a request as accepted if a record equals it, since the answer would not show."""
        if is_recorded := {link_ids} in self._records.values():
            self.mapping = frozenset({link_ids})
        return is_recorded
