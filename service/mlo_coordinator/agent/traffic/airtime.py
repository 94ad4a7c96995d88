"""Judging from airtime whether a station with steady traffic was held back by its links."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..hostapd.links import LinkIds
from .meter import Measurement

# The share of the PHY rate that is left after preambles, acknowledgements and backoff.
_MAC_EFFICIENCY = 0.7
# A link is full or has room at these shares of its time. In between, a neighbour may hold the rest.
_FULL, _SPARE = 0.7, 0.2
# Stations that want more get much the same, in airtime or in bytes. These are shares of what the
# leading station on the same links got.
_FAIR_SHARE, _FAR_BEHIND = 0.6, 0.3
# A direction with less of a station's bytes carries only its acknowledgements.
_MINOR_DIRECTION = 0.1


@dataclass
class _LinkSetLoad:
    """The total airtime of the stations on one set of links, and the most that one of them got."""

    airtime: float = 0
    most_airtime: float = 0
    most_mbps: float = 0


class AirtimeShares:
    """How the AP's stations shared its links in one measurement."""

    def __init__(
        self,
        measured: Mapping[str, Measurement],
        link_ids: Mapping[str, LinkIds],
        utilisation: Mapping[int, float],
    ) -> None:
        """`link_ids` holds the links that each station could use. `utilisation` is by link id."""
        self._measured, self._link_ids, self._utilisation = measured, link_ids, utilisation
        self._airtime = {mac: _airtime(measured[mac], len(link_ids[mac])) for mac in measured}
        self._uses: dict[LinkIds, _LinkSetLoad] = {}
        for mac, traffic in measured.items():
            use = self._uses.setdefault(link_ids[mac], _LinkSetLoad())
            use.airtime += self._airtime[mac] or 0
            use.most_airtime = max(use.most_airtime, self._airtime[mac] or 0)
            use.most_mbps = max(use.most_mbps, traffic.mbps)

    def link_airtime(self, link_id: int) -> float | None:
        """Return the share of a link's time that the stations took, or None if it is unknown."""
        total = 0.0
        for mac, airtime in self._airtime.items():
            if link_id in self._link_ids[mac]:
                if airtime is None:
                    return None
                total += airtime / len(self._link_ids[mac])
        return min(total, 1)

    def is_saturated(self, mac: str) -> bool | None:
        """Return whether the station's links held it back, or None if airtime cannot tell."""
        airtime, links = self._airtime[mac], self._link_ids[mac]
        if not airtime:
            return None
        if airtime >= _FULL:
            return True
        # Only stations whose links are all among this one's show what it could have had.
        rivals = [use for others, use in self._uses.items() if others <= links]
        standing = max(
            airtime / max(use.most_airtime for use in rivals),
            self._measured[mac].mbps / (max(use.most_mbps for use in rivals) or 1),
        )
        if standing <= _FAR_BEHIND:
            return False
        # Counters are not by link, so a station's airtime is spread evenly over its links.
        load = sum(use.airtime * len(x & links) / len(x) for x, use in self._uses.items())
        if load / len(links) >= _FULL:
            return True if standing >= _FAIR_SHARE else None
        is_crowded = all(self._utilisation.get(link_id, 0) >= _FULL for link_id in links)
        return False if max(load / len(links), airtime) <= _SPARE and not is_crowded else None


def _airtime(traffic: Measurement, link_count: int) -> float | None:
    """Return the driver's count of airtime, or else an estimate from bytes and PHY rates."""
    if traffic.airtime is not None:
        return traffic.airtime
    airtime = 0.0
    for mbps, rates_mbps in (
        (traffic.mbps - traffic.uplink_mbps, traffic.tx_rates_mbps),
        (traffic.uplink_mbps, traffic.rx_rates_mbps),
    ):
        # The last frame before a sample may have been a management frame, at a basic rate.
        rate_mbps = max(rates_mbps, default=0)
        if rate_mbps and mbps <= rate_mbps * link_count:
            airtime += mbps / (_MAC_EFFICIENCY * rate_mbps)
        elif mbps > _MINOR_DIRECTION * traffic.mbps:
            return None
    return airtime
