"""Why each radio moves or stays, and what the planner lacked, in words for an operator."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from mlo_coordinator.arrays import Ints
from mlo_coordinator.control.channels.band_model import BandModel
from mlo_coordinator.control.channels.safety import radar_check_s
from mlo_coordinator.model.site import Radio, Site
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.regulation import radar_parts

_MOST_NAMES = 4
_NO_EVIDENCE = "It stays: without a survey or a scan, nothing shows another channel to be better."
_TOO_MANY_BLIND = "It stays: on a site this large, only scans or positions show which APs are near."

_WANTED: Sequence[tuple[str, str, Callable[[Radio], object]]] = (
    ("allowed_channels", "they are never moved", lambda r: r.report.allowed_channels),
    ("scan", "which APs hear each other is inferred", lambda r: r.has_scan or None),
    ("bssid", "they pass for other people's in scans", lambda r: r.report.bssid),
    (
        "channel_power",
        "they avoid channels on which a lower limit could cut a client off",
        lambda r: r.report.channel_power or r.channel.band is not Band.GHZ_5 or None,
    ),
    ("utilisation", "their airtime is estimated", lambda r: r.report.utilisation),
    (
        "recent survey of other channels",
        "the load on those is estimated",
        lambda r: r.report.survey.keys() - r.channel.parts or None,
    ),
)


def for_radios(
    model: BandModel,
    choice: Ints,
    switches: Mapping[str, Channel],
    after_radar_check: Mapping[str, Channel],
) -> dict[str, str]:
    capacities_mbps = np.exp(model.log_mbps(np.array([model.present, choice]))).T
    explained = {}
    for row, radio in enumerate(model.radios):
        if radio.id in switches:
            text = _for_switch(model, row, choice, switches[radio.id], *capacities_mbps[row])
        else:
            text = _for_staying(model, row, needs_radar_check=radio.id in after_radar_check)
        if better := after_radar_check.get(radio.id):
            minutes = "ten minutes" if radar_check_s(radio, better) > 60 else "a minute"
            text += (
                f" It would do better on {better}, after a radar check that takes it off the air "
                f"for {minutes}. Only you can start that, by setting the channel on the AP."
            )
        explained[radio.id] = text
    return explained


def _for_switch(
    model: BandModel, row: int, choice: Ints, target: Channel, before_mbps: float, mbps: float
) -> str:
    radio, sentences = model.radios[row], []
    if radio.must_move:
        sentences.append("An operator's rule excludes its channel.")
    sentences.append(f"Now {_situation(model, row, model.present, radio.channel)}.")
    sentences.append(f"Then {_situation(model, row, choice, target)}.")
    if gain_db := round(radio.power_shortfall_db(radio.channel) - radio.power_shortfall_db(target)):
        sentences.append(f"It may send with {abs(gain_db)} dB {'more' if gain_db > 0 else 'less'}.")
    sentences.append(f"Predicted capacity: {before_mbps:.0f} → {mbps:.0f} Mbit/s.")
    if mbps <= before_mbps and not radio.must_move:
        left = set(model.sharers(row, choice))
        helped = [x.ap.name for x in model.sharers(row, model.present) if x not in left]
        sentences.append(f"This makes room for {_listed(helped) or 'others'}.")
    if radio.is_one_way:
        has_radar = bool(radar_parts(radio.channel))
        cause = "would need a new radar check" if has_radar else "is not among those that it allows"
        sentences.append(
            f"This move is one-way: the old channel {cause}, so it cannot be rolled back."
        )
    return " ".join(sentences)


def _for_staying(model: BandModel, row: int, *, needs_radar_check: bool) -> str:
    radio = model.radios[row]
    if radio.obstacle:
        return f"It stays: {radio.obstacle}."
    if not model.has_evidence(row):
        is_seen = radio.report.survey or radio.report.neighbours is not None
        return _TOO_MANY_BLIND if is_seen else _NO_EVIDENCE
    why = "It stays for now." if needs_radar_check else "It stays: no switch gains enough."
    text = f"{why} Now {_situation(model, row, model.present, radio.channel)}."
    if radio.objections:
        channel = max(radio.objections, key=lambda x: x.width_mhz)
        text += f" Channel {channel.primary} is left out, because {radio.objections[channel]}."
    return text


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
