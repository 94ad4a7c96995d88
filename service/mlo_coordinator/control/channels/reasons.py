"""Why each radio moves or stays, and what the planner lacked, in words for an operator."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from mlo_coordinator.arrays import Ints
from mlo_coordinator.control.channels.band_model import BandModel
from mlo_coordinator.model.site import Radio, Site
from mlo_coordinator.wifi.channels import Channel

_MOST_NAMES = 4
_NO_EVIDENCE = "It stays: without a survey or a scan, nothing shows another channel to be better."
_TOO_MANY_BLIND = "It stays: on a site this large, only scans or positions show which APs are near."

_WANTED: Sequence[tuple[str, str, Callable[[Radio], object]]] = (
    ("allowed_channels", "they are never moved", lambda r: r.report.allowed_channels),
    ("scan", "which APs hear each other is inferred", lambda r: r.has_scan or None),
    ("bssid", "they pass for other people's in scans", lambda r: r.report.bssid),
    ("utilisation", "their airtime is estimated", lambda r: r.report.utilisation),
    (
        "recent survey of other channels",
        "the load on those is estimated",
        lambda r: r.report.survey.keys() - r.channel.parts or None,
    ),
)


def for_radios(model: BandModel, choice: Ints, switches: Mapping[str, Channel]) -> dict[str, str]:
    before_mbps, after_mbps = np.exp(model.log_mbps(np.array([model.present, choice])))
    explained = {}
    for row, radio in enumerate(model.radios):
        now = _situation(model, row, model.present, radio.channel)
        if radio.id in switches:
            then = _situation(model, row, choice, switches[radio.id])
            cause = "An operator's rule excludes its channel. " if radio.must_move else ""
            helped = [
                other.ap.name
                for other in model.sharers(row, model.present)
                if other not in model.sharers(row, choice)
            ]
            is_selfless = after_mbps[row] <= before_mbps[row] and not radio.must_move
            purpose = f" This makes room for {_listed(helped) or 'others'}." if is_selfless else ""
            capacity = f"{before_mbps[row]:.0f} → {after_mbps[row]:.0f} Mbit/s"
            text = f"{cause}Now {now}. Then {then}. Predicted capacity: {capacity}.{purpose}"
        elif radio.obstacle:
            text = f"It stays: {radio.obstacle}."
        elif not model.has_evidence(row):
            is_seen = radio.report.survey or radio.report.neighbours is not None
            text = _TOO_MANY_BLIND if is_seen else _NO_EVIDENCE
        else:
            text = f"It stays: no switch gains enough. Now {now}."
        explained[radio.id] = text
    return explained


def lacking(site: Site) -> list[str]:
    found = []
    for what, consequence, of in _WANTED:
        if without := [radio for radio in site.radios if of(radio) is None]:
            aps = _listed(list(dict.fromkeys(radio.ap.name for radio in without)))
            count = f"{len(without)} of {len(site.radios)} radios"
            found.append(f"No {what} from {count} ({aps}), so {consequence}.")
    if site.radios and not any(load.rounds for load in site.ap_loads.values()):
        found.append("No busy round has been reported, so the clients' load is estimated.")
    return found


def _situation(model: BandModel, row: int, choice: Ints, channel: Channel) -> str:
    sharers = _listed([other.ap.name for other in model.sharers(row, choice)]) or "none of ours"
    busy = model.busy[row, choice[row]]
    return f"on {channel}, other networks hold {busy:.0%} of the air, and it shares with {sharers}"


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
