"""Why a client should move, in words for an operator."""

from mlo_coordinator.domain.changes import Placement

_CLEAR_GAIN = 1.15
_CLEARLY_STRONGER_DB = 6


def for_transition(origin: Placement, target: Placement, own_mbps: tuple[float, float]) -> str:
    before, after = own_mbps
    figures = f"about {after:.0f} Mbit/s instead of {before:.0f}"
    if after < _CLEAR_GAIN * before:
        airtime = f"leaves more airtime to the others on {origin}"
        return f"Moving it to {target} {airtime}. It would get {figures}."
    weak, strong = (
        max(filter(None, x.association.rssi_dbm.values()), default=None) for x in (origin, target)
    )
    if weak and strong and strong - weak >= _CLEARLY_STRONGER_DB:
        cause = f"its signal would be {strong:.0f} dBm, against {weak:.0f}"
    elif origin.bss and target.bss and target.bss.width_mhz > origin.bss.width_mhz:
        cause = "the channel is wider than"
    else:
        cause = "there is more airtime free than"
    return f"It would get {figures} on {target}, where {cause} on {origin}."
