"""What the links of a topology say for channel planning, gathered about once a minute."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from ..channels import Channel
from ..clock import Clock
from ..errors import ProgramError, ProgramTimeoutError
from ..notices import Notices
from ..system.host import Host
from ..topology.radios import Radio
from ..topology.snapshot import Snapshot
from ..topology.stations import omit_unknown
from .neighbours import NeighbourTable, cached_neighbours
from .regulatory import UNCHECKED, Permissions, Regulatory
from .survey import Survey, read_counters

_REFRESH_EVERY_S, _RETRY_AFTER_S = 60.0, 15.0


@dataclass
class _RadioRecord:
    band: str
    survey: Survey
    neighbour_table: NeighbourTable = field(default_factory=NeighbourTable)
    permissions: Permissions | None = None


class Surveyor:
    """Reads each radio's rules, survey and neighbours. It takes no airtime."""

    def __init__(
        self,
        host: Host,
        regulatory: Regulatory,
        clock: Clock,
        notices: Notices,
        *,
        may_switch: bool,
    ) -> None:
        self._host, self._regulatory, self._clock, self._notices = host, regulatory, clock, notices
        self._may_switch = may_switch
        self._records: dict[int, _RadioRecord] = {}
        self._channels: Mapping[int, Channel] = {}
        self._due_s = 0.0

    def refresh(self, snapshot: Snapshot) -> bool:
        """Read the radios if it is time or a channel has changed. Returns whether it did."""
        if snapshot.channels == self._channels and self._clock.now() < self._due_s:
            return False
        self._channels, self._due_s = snapshot.channels, self._clock.now() + _REFRESH_EVERY_S
        for radio in snapshot.radios:
            self._read(radio, snapshot.radios, is_empty=not snapshot.stations_on(radio))
        return bool(snapshot.channels)

    def fields(self, snapshot: Snapshot, *, in_full: bool) -> dict[int, dict[str, object]]:
        """Return each link's fields. The long survey and neighbours go only `in_full`."""
        now_s, fields = self._clock.now(), {}
        for radio in snapshot.radios:
            record = self._record(radio)
            permissions = record.permissions
            is_switchable = self._may_switch and permissions and not permissions.obstacle
            fields[radio.id] = omit_unknown(
                bssid=next(iter(radio.bssids), None),
                **(_rules(permissions) if permissions else {}),
                utilisation=record.survey.utilisation(now_s),
                survey=record.survey.body(now_s) if in_full else None,
                neighbours=record.neighbour_table.body(now_s) if in_full else None,
                switchable=None if is_switchable else False,
            )
        return fields

    def permissions(self, radio: Radio) -> Permissions | None:
        """Return the radio's rules as they were last read."""
        return self._record(radio).permissions

    def note_airtime(self, airtime: Mapping[int, float | None]) -> None:
        """Record the share of each link's time that the stations took in a measurement."""
        for link_id, share in airtime.items():
            if share is not None and link_id in self._records:
                self._records[link_id].survey.note_airtime(share)

    def note_scan(self, radio: Radio, began_s: float) -> None:
        """Take a scan's results from the kernel, and have the next topology carry them."""
        neighbours = cached_neighbours(self._host, radio, self._notices)
        neighbour_table = self._record(radio).neighbour_table
        neighbour_table.note_scan(began_s)
        neighbour_table.add(neighbours, self._clock.now())
        self._due_s = self._clock.now()

    def _read(self, radio: Radio, radios: Sequence[Radio], *, is_empty: bool) -> None:
        record, counters, neighbours = self._record(radio), None, []
        try:
            record.permissions = self._regulatory.permissions(radio, radios)
        except ProgramTimeoutError as error:
            # A busy moment changes no rule, and they are read again before any switch.
            self._due_s = self._clock.now() + _RETRY_AFTER_S
            self._notices.warn("%s, so a radio's rules are read again later", str(error))
        except ProgramError as error:
            record.permissions = None
            self._notices.warn("%s, so a radio's channel cannot be planned", str(error))
        with suppress(ProgramError):
            counters = read_counters(self._host, radio)
        with suppress(ProgramError):
            neighbours = cached_neighbours(self._host, radio, self._notices)
        record.survey.update(radio, counters, self._clock.now(), is_empty=is_empty)
        record.neighbour_table.add(neighbours, self._clock.now())

    def _record(self, radio: Radio) -> _RadioRecord:
        """Channel numbers repeat across bands, so a link that changes band starts anew."""
        record = self._records.get(radio.id)
        if not record or record.band != radio.channel.band:
            record = self._records[radio.id] = _RadioRecord(
                radio.channel.band, Survey(self._notices)
            )
        return record


def _rules(permissions: Permissions) -> dict[str, object]:
    power = [{"channel": n, "max_dbm": dbm} for n, dbm in permissions.power_dbm.items()]
    return {
        "allowed_channels": permissions.allowed or None,
        "radar_channels": permissions.barred_as(UNCHECKED),
        "channel_power": power or None,
        "max_width_mhz": permissions.max_width_mhz,
        "uplink_bssid": permissions.uplink_bssid,
    }
