"""The AP's links and their channels, from hostapd's STATUS."""

from dataclasses import dataclass

from .control import UNKNOWN_COMMAND, Control, Fields
from .errors import HostapdError

MAX_LINK_ID = 14
_BANDS_MHZ = {"2.4": range(2412, 2485), "5": range(5180, 5886), "6": range(5935, 7116)}
# By hostapd's `*_oper_chwidth`. Of 80+80 MHz (3), the API can describe only the primary half.
_WIDTHS_MHZ = {1: 80, 2: 160, 3: 80, 8: 40, 9: 320}
# Vendors' 240 MHz on 5 GHz is a punctured 320, which the standard and the API do not have.
_WIDEST_MHZ = {"5": 160, "6": 320}
_CENTERS_OF_320_MHZ = range(31, 192, 32)


@dataclass(frozen=True)
class Link:
    id: int
    band: str
    channel: int
    width_mhz: int
    center_channel: int | None
    """Given only where the primary channel and the width leave a choice."""
    route: int | None
    """What `Control.ask` needs to reach it: None where the socket serves this link alone."""


def read_links(control: Control) -> list[Link]:
    """The links that are on the air. One that is down, or listening for radar, is left out."""
    reply = control.ask("STATUS")
    status = Fields(reply)
    if "state" not in status:
        raise HostapdError(f"hostapd at {control.path} answered STATUS with {reply[:40]!r}")
    own_id, partners = status.number("link_id") or 0, status.indices("partner_link")
    if partners:
        found = [_link(_status(control, n), n, route=n) for n in sorted({own_id, *partners})]
    else:
        found = [_link(status, own_id, route=None)]
    return [link for link in found if link]


def _status(control: Control, link_id: int) -> Fields:
    reply = control.ask("STATUS", link_id)
    if reply == UNKNOWN_COMMAND:
        raise HostapdError(
            f"{control.path} reaches one link of several: --ctrl needs the MLD-wide socket, "
            "which has no _link suffix and which hostapd 2.11 lacks"
        )
    return Fields(reply)


def _link(status: Fields, link_id: int, route: int | None) -> Link | None:
    frequency_mhz, channel = status.number("freq") or 0, status.number("channel")
    band = next((name for name, span in _BANDS_MHZ.items() if frequency_mhz in span), None)
    if status.get("state") != "ENABLED" or not band or not channel:
        return None
    return Link(link_id, band, channel, *_bonding(status, band, channel), route)


def _bonding(status: Fields, band: str, channel: int) -> tuple[int, int | None]:
    """The width, and the centre if it is needed. The newest standard's fields count."""
    standard = next((s for s in ("eht", "he") if f"{s}_oper_chwidth" in status), "vht")
    center = status.number(f"{standard}_oper_centr_freq_seg0_idx") or channel
    if secondary := status.number("secondary_channel"):
        center_of_40 = channel + 2 * secondary
    else:
        center_of_40 = center if band == "6" and abs(center - channel) == 2 else 0
    code = status.number(f"{standard}_oper_chwidth") or 0
    if band == "2.4":
        return (40, center_of_40) if center_of_40 else (20, None)
    width_mhz = min(_WIDTHS_MHZ.get(code, 40 if center_of_40 else 20), _WIDEST_MHZ[band])
    fits = width_mhz == 320 and center in _CENTERS_OF_320_MHZ and abs(center - channel) <= 30
    return width_mhz, center if fits else None
