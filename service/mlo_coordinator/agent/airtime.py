"""Judging from airtime whether a station with steady traffic was held back by its links."""

from collections.abc import Mapping
from dataclasses import dataclass

from .links import LinkIds
from .meter import Traffic

# The share of the PHY rate that is left after preambles, acknowledgements and backoff.
_MAC_EFFICIENCY = 0.7
# Shares of a link's time. Between the two, a neighbour may or may not be holding the rest.
_FULL, _SPARE = 0.7, 0.2
# Stations that want more get much the same, in airtime or in bytes. These are shares of what the
# leading station on the same links got.
_LEVEL, _FAR_BEHIND = 0.6, 0.3
# A direction with less of a station's bytes carries only its acknowledgements.
_MINOR_DIRECTION = 0.1


@dataclass
class _Use:
    """By the stations on one set of links: their airtime together, and the most that any got."""

    airtime: float = 0
    most_airtime: float = 0
    most_mbps: float = 0


class Contention:
    """How the AP's stations shared its links in one measurement."""

    def __init__(
        self,
        measured: Mapping[str, Traffic],
        link_ids: Mapping[str, LinkIds],
        utilisation: Mapping[int, float],
    ) -> None:
        """`link_ids` are those that each station could use; `utilisation` is by link id."""
        self._measured, self._link_ids, self._utilisation = measured, link_ids, utilisation
        self._airtime = {mac: _airtime(measured[mac], len(link_ids[mac])) for mac in measured}
        self._uses: dict[LinkIds, _Use] = {}
        for mac, traffic in measured.items():
            use = self._uses.setdefault(link_ids[mac], _Use())
            use.airtime += self._airtime[mac] or 0
            use.most_airtime = max(use.most_airtime, self._airtime[mac] or 0)
            use.most_mbps = max(use.most_mbps, traffic.mbps)

    def link_airtime(self, link_id: int) -> float | None:
        """The share of a link's time that the AP's stations took; None if one's is unknown."""
        total = 0.0
        for mac, airtime in self._airtime.items():
            if link_id in self._link_ids[mac]:
                if airtime is None:
                    return None
                total += airtime / len(self._link_ids[mac])
        return min(total, 1)

    def is_saturated(self, mac: str) -> bool | None:
        """None where the airtime is unknown or leaves it open."""
        airtime, links = self._airtime[mac], self._link_ids[mac]
        if not airtime:
            return None
        if airtime >= _FULL:
            return True
        # Only a station without a link that this one lacks shows what this one could have had.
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
            return True if standing >= _LEVEL else None
        is_crowded = all(self._utilisation.get(link_id, 0) >= _FULL for link_id in links)
        return False if max(load / len(links), airtime) <= _SPARE and not is_crowded else None


def _airtime(traffic: Traffic, link_count: int) -> float | None:
    """As the driver counted it, or else from the bytes and the PHY rates."""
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
