"""Moving radios to the channels that an allocation names, with hostapd's `CHAN_SWITCH`."""

import logging
from collections.abc import Mapping
from dataclasses import replace

from ..channels import FREQUENCIES_MHZ, Channel, centers_of, nearest_channel
from ..clock import Clock
from ..coordinator.calls import Allocation, Switch
from ..errors import HostapdError, ProgramError, SwitchError
from ..fields import Fields
from ..hostapd.links import Link, read_channel
from ..notices import Notices
from ..topology.radios import Radio
from ..topology.snapshot import Snapshot
from .recovery import Recovery
from .regulatory import Regulatory

log = logging.getLogger(__name__)

# This many beacons announce the switch, because a dozing client hears only some of them.
_COUNTDOWN = 10
_LONGEST_COUNTDOWN_S = 15.0
# The clients get this long to follow.
_AFTER_COUNTDOWN_S = 1.0
_CONFIRM_WITHIN_S, _POLL_S = 5.0, 0.25
_RETRY_AFTER_S = 600.0


class Switcher:
    def __init__(
        self,
        regulatory: Regulatory,
        clock: Clock,
        notices: Notices,
        *,
        allowed: bool,
        dry_run: bool,
    ) -> None:
        self._regulatory, self._clock, self._notices = regulatory, clock, notices
        self._is_allowed, self._dry_run = allowed, dry_run
        self.recovery = Recovery(clock)
        self._followed: tuple[int, tuple[Switch, ...]] | None = None
        self._failed_at_s: dict[Switch, float] = {}

    def apply(self, allocation: Allocation, snapshot: Snapshot) -> bool:
        """Make the allocation's switches, once a round. Returns whether any was sent to hostapd."""
        switches = allocation.switches
        if not switches or self._followed == (allocation.round, switches):
            return False
        self._followed = allocation.round, switches
        if not self._is_allowed:
            message = "the coordinator asks for a channel switch: start with %s to allow that"
            self._notices.warn(message, "--switch-channels")
            return False
        link_ids = snapshot.channels.keys()
        if len(link_ids) > 1 and link_ids <= {switch.link_id for switch in switches}:
            message = "links %s are not switched: they are all that this AP has"
            self._notices.warn(message, str(sorted(link_ids)))
            return False
        oldest_s = self._clock.now() - _RETRY_AFTER_S
        self._failed_at_s = {s: at_s for s, at_s in self._failed_at_s.items() if at_s > oldest_s}
        radios, has_asked = {radio.id: radio for radio in snapshot.radios}, False
        for switch in (switch for switch in switches if switch not in self._failed_at_s):
            try:
                target = self._checked_target(switch, radios)
            except (SwitchError, ProgramError) as error:
                self._notices.warn("refused to switch %s", f"{switch}: {error}")
                continue
            radio = radios[switch.link_id]
            if target == radio.channel:
                continue
            if self._dry_run:
                self._notices.warn("dry run, not sent: %s", _command(radio, target))
                continue
            has_asked = True
            try:
                self._switch(radio, target)
            except (SwitchError, HostapdError) as error:
                self._failed_at_s[switch] = self._clock.now()
                self._notices.warn("failed to switch %s", f"{switch}: {error}")
                self.recovery.check()
                # That radio may be off the air, and its clients need the others.
                break
            log.info("%s has switched to %s", radio, target)
            radios[radio.id] = replace(radio, channel=target)
        return has_asked

    def _checked_target(self, switch: Switch, radios: Mapping[int, Radio]) -> Channel:
        """Refuse a bad switch. hostapd accepts an uncleared radar channel, and goes off the air."""
        if not (radio := radios.get(switch.link_id)):
            raise SwitchError("no such link is on the air")
        target = _channel(switch, radio.channel.band)
        if target == radio.channel:
            return target
        for other in radios.values():
            # Their sockets would pass for SSIDs of one radio from then on.
            if other.id != radio.id and other.channel.frequency_mhz == target.frequency_mhz:
                raise SwitchError(f"{other} is on that channel")
        permissions = self._regulatory.permissions(radio, list(radios.values()))
        if objection := permissions.objection(target):
            raise SwitchError(objection)
        return target

    def _switch(self, radio: Radio, target: Channel) -> None:
        """One socket is enough, since hostapd moves every SSID on the radio."""
        link, command = radio.links[0], _command(radio, target)
        countdown_s = min(_COUNTDOWN * link.beacon_interval_s, _LONGEST_COUNTDOWN_S)
        self.recovery.watch(link, countdown_s + _AFTER_COUNTDOWN_S)
        reply = link.control.ask(command)
        log.debug("%s: %r", command, reply)
        if reply != "OK":
            raise SwitchError(f"hostapd answered {reply[:40]!r}, and its own log may say why")
        # STATUS has the new channel as soon as the countdown starts, so it must be waited out.
        self._clock.sleep(countdown_s + _AFTER_COUNTDOWN_S)
        deadline_s = self._clock.now() + _CONFIRM_WITHIN_S
        while (channel := self._channel_now(link)) != target:
            if self._clock.now() >= deadline_s:
                where = f"on {channel}" if channel else "off the air"
                raise SwitchError(f"hostapd answered OK, but the link is {where}")
            self._clock.sleep(_POLL_S)

    def _channel_now(self, link: Link) -> Channel | None:
        status = Fields.parse(link.control.ask("STATUS"))
        if status.get("state") != "ENABLED":
            return None
        return read_channel(status, f"link {link.hostapd_id} of {link.control.path}", self._notices)


def _channel(switch: Switch, band: str) -> Channel:
    primary, width_mhz = switch.channel, switch.width_mhz
    exists = (band, primary) in FREQUENCIES_MHZ and width_mhz in (20, 40, 80, 160, 320)
    if not exists or not (centers := centers_of(band, primary, width_mhz)):
        raise SwitchError(f"there is no such channel on {band} GHz")
    center = centers[0] if switch.center is None and len(centers) == 1 else switch.center
    if center not in centers:
        raise SwitchError(f"its centre must be one of {centers}")
    return nearest_channel(band, primary, width_mhz, center)


def _command(radio: Radio, target: Channel) -> str:
    """Return the `CHAN_SWITCH` command. hostapd turns off each mode that it does not name."""
    members, mhz = target.members, target.frequency_mhz
    center = (members[0] + members[-1]) // 2
    words = [f"CHAN_SWITCH {_COUNTDOWN} {mhz}"]
    if target.width_mhz > 20:
        is_upper_of_pair = members.index(target.primary) % 2
        words.append(f"sec_channel_offset={-1 if is_upper_of_pair else 1}")
    words.append(f"center_freq1={mhz + 5 * (center - target.primary)} bandwidth={target.width_mhz}")
    words += [mode for mode in ("ht", "vht", "he", "eht") if mode in (radio.modes or ())]
    return " ".join(words)
