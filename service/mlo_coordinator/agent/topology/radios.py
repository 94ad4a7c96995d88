"""The AP's radios, each with one link id, however the SSIDs on it number their links."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ..channels import Channel
from ..hostapd.links import MAX_LINK_ID, Bss, Link
from ..notices import Notices

_MOST_REMEMBERED = 1024

_Member = tuple[str, Link]
"""A socket's path, and its link on the radio."""


@dataclass(frozen=True)
class Radio:
    id: int
    channel: Channel
    links: tuple[Link, ...]
    """The radio has one link for each of its SSIDs."""

    def __str__(self) -> str:
        return f"link {self.id}"

    @property
    def interface(self) -> str:
        return self.links[0].interface

    @property
    def bssids(self) -> list[str]:
        return [bssid for link in self.links for bssid in link.bssids]

    @property
    def bsss(self) -> list[Bss]:
        return list({bss.bssid: bss for link in self.links for bss in link.bsss}.values())

    @property
    def modes(self) -> frozenset[str] | None:
        """The modes that any SSID has on. A channel switch sets them for the whole radio."""
        stated = [link.modes for link in self.links if link.modes is not None]
        return frozenset().union(*stated) if stated else None


class RadioNumbering:
    """Links of different sockets are one radio if they have the same primary channel.

    A radio takes hostapd's own link id where that is free, and keeps its id while other sockets
    come and go, because the search's measurements and the operator's rules name it.
    """

    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self._given: dict[tuple[str, int], int] = {}

    def number(self, links: Mapping[str, Sequence[Link]]) -> dict[str, list[Link]]:
        """Return each socket's links, with the ids that the coordinator is told."""
        if len(self._given) > _MOST_REMEMBERED:
            self._given.clear()
        numbered: dict[str, list[Link]] = {path: [] for path in links}
        taken: set[int] = set()
        for members in sorted(_grouped(links), key=lambda members: not self._earlier(members)):
            choices = [members[0][1].hostapd_id, *range(MAX_LINK_ID + 1)]
            reserved = set(self._given.values())
            choices.sort(key=reserved.__contains__)
            link_id = next((n for n in self._earlier(members) + choices if n not in taken), None)
            if link_id is None:
                message = "the link on %s is left out: an AP has at most %d"
                self._notices.warn(message, members[0][1].channel, MAX_LINK_ID + 1)
                continue
            taken.add(link_id)
            for path, link in members:
                self._given[path, link.hostapd_id] = link_id
                numbered[path].append(replace(link, id=link_id))
        return {path: sorted(own, key=lambda link: link.id) for path, own in numbered.items()}

    def _earlier(self, members: list[_Member]) -> list[int]:
        keys = ((path, link.hostapd_id) for path, link in members)
        return [self._given[key] for key in keys if key in self._given]


def _grouped(links: Mapping[str, Sequence[Link]]) -> list[list[_Member]]:
    """Group the links by radio, with the largest MLD's first and then from the lowest band up."""
    radios: dict[tuple[str, int, int], list[_Member]] = {}
    primaries = {path: [(x.channel.band, x.channel.primary) for x in links[path]] for path in links}
    for path in sorted(links, key=lambda path: (-len(links[path]), primaries[path], path)):
        # Two links of one MLD are two radios, even on one channel.
        seen: Counter[tuple[str, int]] = Counter()
        for link, primary in zip(links[path], primaries[path], strict=True):
            seen[primary] += 1
            radios.setdefault((*primary, seen[primary]), []).append((path, link))
    return list(radios.values())
