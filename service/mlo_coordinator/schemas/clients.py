"""What topologies and reports may say for client steering. None of it is ever refused."""

from typing import Annotated

from pydantic import Field

from mlo_coordinator.domain.details import Bss, ClientDetails
from mlo_coordinator.limits import MAX_BEACONS, MAX_BSSS
from mlo_coordinator.schemas.fields import (
    NUMERIC,
    Body,
    Dbm,
    DeviceId,
    Integer,
    Name,
    Ssid,
    bounded,
)

TOPOLOGY_HINTS = frozenset(
    {"bss_transition", "beacon_reports", "name", "operating_classes", "sends_transitions"}
)
REPORT_HINTS = frozenset({"rssi_dbm", "inactive_s", "transition_status"})
REPORT_HINT_LISTS = frozenset({"beacons", "probes"})

Octet = Annotated[int, Field(ge=0, le=255), NUMERIC]


class BssEntry(Body):
    bssid: DeviceId | None = None
    ssid: Ssid | None = None


class BssFields(Body):
    bsss: Annotated[list[BssEntry | None], *bounded(MAX_BSSS)] | None = Field(
        None, description="Every BSS on this radio. Clients are only ever moved to these."
    )

    def listed_bsss(self) -> tuple[Bss, ...]:
        named = (Bss(x.bssid, x.ssid) for x in self.bsss or () if x and x.bssid)
        return tuple({bss.bssid: bss for bss in named}.values())


class ClientFields(Body):
    ssid: Ssid | None = Field(None, description="It is only ever moved within its SSID.")
    bss_transition: bool | None = Field(None, description="It advertises 802.11v transitions.")
    beacon_reports: bool | None = Field(None, description="It advertises 802.11k beacon reports.")
    name: Name | None = Field(None, description="Its host name. The operator's name for it wins.")
    operating_classes: Annotated[list[Octet], *bounded(256)] | None = Field(
        None, description="The global operating classes that it says it supports."
    )

    def details(self) -> ClientDetails:
        classes = tuple(sorted(set(self.operating_classes or ()))) or None
        return ClientDetails(
            self.ssid, self.bss_transition, self.beacon_reports, self.name, classes
        )


class Beacon(Body):
    """A BSS's signal at the client."""

    bssid: DeviceId
    rssi_dbm: Dbm


class Probe(Body):
    """A client's signal at one of this AP's radios."""

    id: DeviceId
    link_id: Integer
    rssi_dbm: Dbm


Beacons = Annotated[list[Beacon | None], *bounded(MAX_BEACONS)]
