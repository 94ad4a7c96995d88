"""A finding in plain words: what is wrong, why, and what to do."""

from collections.abc import Callable
from typing import NamedTuple

from mlo_coordinator.domain.findings import Finding, FindingKind
from mlo_coordinator.domain.names import Names
from mlo_coordinator.monitoring.clients import is_weak

_LOSS_WORTH_SAYING = 0.2
_SWITCH_ON = "Set client steering to automatic, or"
_NOT_MOVED = "Client steering has not moved it. If it stays,"


class Words(NamedTuple):
    message: str
    cause: str
    remedy: str


def worded(finding: Finding, names: Names, *, moves_clients: bool) -> Words:
    return _WORDINGS[finding.kind](_Facts(finding, names, moves_clients))


class _Facts:
    def __init__(self, finding: Finding, names: Names, moves_clients: bool) -> None:
        self.steering = _NOT_MOVED if moves_clients else _SWITCH_ON
        self.figures, self.labels, self.names = finding.figures, finding.labels, names
        self.subject, self.ap = names.of(finding.subject or ""), names.of(finding.ap or "")
        self._is_open = finding.until is None
        self.is_ = self.tense("is", "was")

    def tense(self, present: str, past: str) -> str:
        return present if self._is_open else past

    def dbm(self, figure: str) -> str:
        return f"{self.figures[figure]:.0f} dBm".replace("-", "−")


def _offline(facts: _Facts) -> Words:
    message = f"{facts.subject} {facts.is_} offline."
    if facts.labels.get("with_all"):
        return Words(
            message,
            "Every AP of the network stopped calling the coordinator.",
            "Check the site's power and uplink, and that the APs can reach the coordinator.",
        )
    return Words(
        message,
        "It stopped calling the coordinator.",
        "Check its power and its cable, and that its agent runs. Retire it if it is gone for good.",
    )


def _congested(facts: _Facts) -> Words:
    busy, others, loss = (facts.figures.get(x, 0.0) for x in ("busy", "others", "loss"))
    message = (
        f"The {facts.labels['band']} GHz radio of {facts.subject} {facts.is_} congested: "
        f"channel {facts.labels['channel']} {facts.is_} {busy:.0%} busy"
    )
    if loss >= _LOSS_WORTH_SAYING:
        message += f", and throughput {facts.is_} {loss:.0%} lower than usual"
    if others >= busy / 2:
        return Words(
            f"{message}.",
            f"Other APs or interference {facts.tense('take', 'took')} {others:.0%} of the airtime.",
            "Move the radio to a quieter channel, as the advice on channels may propose, or "
            "find the source.",
        )
    return Words(
        f"{message}.",
        f"Its own traffic {facts.tense('takes', 'took')} far more airtime than it should, as "
        "happens with slow clients and many retries.",
        "Look for a client with a low PHY rate, and for interference near the AP.",
    )


def _drop(facts: _Facts) -> Words:
    return Words(
        f"Throughput at {facts.subject} {facts.is_} {facts.figures['loss']:.0%} lower than usual.",
        f"Its clients {facts.tense('have', 'had')} traffic waiting, and neither their signals nor "
        "a busy channel explain the loss.",
        "Check the AP's cable and uplink, and look for interference that is not WiFi.",
    )


def _dropping_clients(facts: _Facts) -> Words:
    return Words(
        f"{facts.subject} {facts.tense('keeps', 'kept')} dropping its clients.",
        f"Most of them reconnected together, {facts.figures['count']:.0f} times.",
        "Check the AP's power supply, and its log for restarts and radar events.",
    )


def _reconnecting(facts: _Facts) -> Words:
    message = (
        f"{facts.subject} {facts.tense('keeps', 'kept')} reconnecting to {facts.ap}: "
        f"{facts.figures['count']:.0f} times{facts.tense(' so far', '')}."
    )
    if other := facts.labels.get("other_ap"):
        return Words(
            message,
            f"It {facts.tense('goes', 'went')} back and forth between {facts.ap} and "
            f"{facts.names.of(other)}.",
            "Lower the power of one of the two APs, or make the client roam less eagerly.",
        )
    if is_weak(facts.figures.get("rssi")):
        return Words(
            message,
            f"Its signal {facts.is_} only {facts.dbm('rssi')}.",
            "Move it closer to an AP, or add an AP where it is used.",
        )
    return Words(
        message,
        "Nothing points at its signal or at the AP, so the device itself is the likely cause.",
        "Check its driver, its power saving and its saved password.",
    )


def _sticky(facts: _Facts) -> Words:
    better = facts.names.of(facts.labels["better_ap"])
    return Words(
        f"{facts.subject} {facts.is_} stuck on {facts.ap} at {facts.dbm('rssi')}.",
        f"It {facts.tense('does', 'did')} not roam, though it would have "
        f"{facts.dbm('better_rssi')} at {better}.",
        f"{facts.steering} turn its WiFi off and on.",
    )


def _weak(facts: _Facts) -> Words:
    return Words(
        f"{facts.subject} {facts.tense('has', 'had')} a weak signal at {facts.ap}: "
        f"{facts.dbm('rssi')}.",
        f"It {facts.is_} far from the AP or behind walls, and no better AP is known.",
        "Move it closer to an AP, or add an AP where it is used.",
    )


def _on_2_4_ghz(facts: _Facts) -> Words:
    return Words(
        f"{facts.subject} {facts.is_} on 2.4 GHz at {facts.ap}, though it can use a faster band.",
        f"It chose that band itself. At {facts.dbm('rssi')} it {facts.is_} near enough for 5 GHz.",
        f"{facts.steering} make the device prefer 5 GHz.",
    )


def _failed(facts: _Facts) -> Words:
    where = f" at {facts.subject}" if facts.subject else ""
    return Words(
        f"A channel plan failed{where}.",
        facts.names.within(facts.labels["failure"]),
        "See each radio's outcome under Channels. Pin a radio that must not move.",
    )


def _waiting(facts: _Facts) -> Words:
    gain = f"{facts.figures['gain']:.0%}"
    if facts.labels["lever"] == "channels":
        return Words(
            f"Other channels would {facts.tense('give', 'have given')} about {gain} more.",
            "The advice on channels waits until someone applies it.",
            "Apply the advice, or set channel planning to automatic.",
        )
    return Words(
        f"Moving some clients would {facts.tense('give', 'have given')} about {gain} more.",
        "Client steering only advises.",
        "Set client steering to automatic.",
    )


_WORDINGS: dict[FindingKind, Callable[[_Facts], Words]] = {
    FindingKind.AP_OFFLINE: _offline,
    FindingKind.RADIO_CONGESTED: _congested,
    FindingKind.THROUGHPUT_DROP: _drop,
    FindingKind.AP_DROPPING_CLIENTS: _dropping_clients,
    FindingKind.CLIENT_RECONNECTING: _reconnecting,
    FindingKind.STICKY_CLIENT: _sticky,
    FindingKind.WEAK_CLIENT: _weak,
    FindingKind.CLIENT_ON_2_4_GHZ: _on_2_4_ghz,
    FindingKind.ADVICE_FAILED: _failed,
    FindingKind.ADVICE_WAITING: _waiting,
}
