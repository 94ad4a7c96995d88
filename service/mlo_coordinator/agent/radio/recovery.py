"""Bringing back a radio that a channel switch has left off the air."""

import logging
from contextlib import suppress
from dataclasses import dataclass

from ..clock import Clock
from ..errors import HostapdError
from ..fields import Fields
from ..hostapd.control import ControlSocket
from ..hostapd.links import Link

log = logging.getLogger(__name__)

# A switch can fail late, as when hostapd's own restart on the new channel does.
_WATCH_FOR_S = 30.0
_FIRST_PAUSE_S, _ATTEMPTS = 5.0, 6
_ON_ITS_WAY = ("COUNTRY_UPDATE", "ACS", "HT_SCAN", "DFS")
# STATUS gives these under the names that SET takes.
_CHANNEL_KEYS = (
    *("channel", "eht_bw320_offset"),
    *(f"{mode}_oper_chwidth" for mode in ("vht", "he", "eht")),
    *(f"{mode}_oper_centr_freq_seg{n}_idx" for mode in ("vht", "he", "eht") for n in (0, 1)),
)
_HT_SIDES = {1: "[HT40+]", -1: "[HT40-]"}
_CLASSES_ON_6_GHZ = {20: 131, 40: 132, 80: 133, 160: 134, 320: 137}


@dataclass
class _Watch:
    link: Link
    """As it was before the switch."""
    control: ControlSocket
    settings: dict[str, object]
    countdown_ends_s: float
    next_attempt_s: float = 0
    attempts: int = 0


class Recovery:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._watches: dict[int, _Watch] = {}

    def watch(self, link: Link, countdown_s: float) -> None:
        """Note the way back, before a switch is sent."""
        control = link.own_control
        settings = _way_back(link, Fields.parse(control.ask("STATUS")))
        self._watches[link.id] = _Watch(link, control, settings, self._clock.now() + countdown_s)

    def check(self) -> None:
        """Restart each radio that is down on its old channel. It does not wait for the outcome."""
        for link_id, watch in list(self._watches.items()):
            is_over = self._clock.now() >= watch.countdown_ends_s + _WATCH_FOR_S
            with suppress(HostapdError):
                is_over = self._look_after(watch, is_over=is_over)
            if is_over:
                del self._watches[link_id]

    def finish(self) -> None:
        """See a switch that is under way to its end, before the agent stops."""
        ends_s = max((watch.countdown_ends_s for watch in self._watches.values()), default=0)
        self._clock.sleep(max(ends_s - self._clock.now(), 0))
        self.check()

    def _look_after(self, watch: _Watch, *, is_over: bool) -> bool:
        """Return whether the watch has ended."""
        # A copy of a socket that has timed out would never try again.
        control = ControlSocket(watch.control.path, watch.control.timeout_s, watch.control.link_id)
        state, now_s = Fields.parse(control.ask("STATUS")).get("state"), self._clock.now()
        if state == "ENABLED":
            if watch.attempts:
                log.info("link %d is back on the air", watch.link.id)
            return is_over or bool(watch.attempts)
        # A radar check that the switch has caused is cut short: it can last ten minutes.
        if now_s < watch.next_attempt_s or (watch.attempts and state in _ON_ITS_WAY):
            return False
        if watch.attempts == _ATTEMPTS:
            message = "link %d stays off the air: restart hostapd (on OpenWrt, run `wifi`)"
            log.error(message, watch.link.id)
            return True
        message = "link %d is off the air after a switch, and is restarted on %s"
        log.warning(message, watch.link.id, watch.link.channel)
        watch.next_attempt_s = now_s + _FIRST_PAUSE_S * 2**watch.attempts
        watch.attempts += 1
        # hostapd has taken the new channel into its settings, and ENABLE alone would try it again.
        for command in ("DISABLE", *(f"SET {k} {v}" for k, v in watch.settings.items()), "ENABLE"):
            log.debug("%s: %r", command, control.ask(command))
        return False


def _way_back(link: Link, status: Fields) -> dict[str, object]:
    numbers = {key: status.number(key) for key in _CHANNEL_KEYS}
    channel = link.channel
    return {key: number for key, number in numbers.items() if number is not None} | {
        # Without a side, hostapd clears the secondary channel and keeps the other capabilities.
        "ht_capab": _HT_SIDES.get(status.number("secondary_channel") or 0, "[]"),
        # A class outranks the width, and hostapd's own restart sets that of the new channel.
        "op_class": _CLASSES_ON_6_GHZ[channel.width_mhz] if channel.band == "6" else 0,
    }
