"""What users got, in words. static/outcome.js says the same in a browser."""

from collections.abc import Mapping, Sequence
from enum import StrEnum

from mlo_coordinator.domain.rounds import Mode
from mlo_coordinator.schemas.replies import Gains, RealisedGain, SessionView, StationView, Steering
from mlo_coordinator.search.settings import Objective

# Anything smaller prints as 0.0%.
_LEAST_SHOWN = 0.0005
_UNSTEERABLE = (Steering.NO_CHOICE, Steering.EXCLUDED, Steering.REFUSING)
_LEVERS = {"links": "link steering", "clients": "client steering", "channels": "channel plans"}
_NOBODY_BY_MODE = {
    Mode.TRIAL: "This round tries every station on all its links.",
    Mode.PAUSED: "That stays so until you resume.",
    Mode.IDLE: "There is no traffic to steer.",
    Mode.SILENT: "No AP is reporting.",
    Mode.SWITCHING: "No link is steered while a channel plan is being applied.",
}


class Verdict(StrEnum):
    UNKNOWN = "unknown"
    SAME = "same"
    UNCLEAR = "unclear"
    HELPING = "helping"
    HURTING = "hurting"


def verdict(gain: RealisedGain | None) -> Verdict:
    if gain is None:
        return Verdict.UNKNOWN
    if max(-gain.low, gain.high) < _LEAST_SHOWN:
        return Verdict.SAME
    if gain.low <= 0 <= gain.high or abs(gain.estimate) < _LEAST_SHOWN:
        return Verdict.UNCLEAR
    return Verdict.HELPING if gain.low > 0 else Verdict.HURTING


def by_lever(session: SessionView) -> list[tuple[str, RealisedGain]]:
    """Return what each lever has gained, unless link steering is the only one with a part."""
    gains = session.realised_gains
    return _named(gains) if gains.clients or gains.channels else []


def overall(session: SessionView) -> tuple[RealisedGain | None, str]:
    """Return the total gain, and what it is compared with."""
    if by_lever(session):
        return session.realised_gains.total, "no coordinator"
    return session.realised_gain, "no link steering"


def potentials(session: SessionView) -> list[tuple[str, RealisedGain]]:
    """Return what each lever that is held back would add, and their total if there are several."""
    gains = session.potential_gains
    found = [(lever, gain) for lever, gain in _named(gains) if gain.estimate >= _LEAST_SHOWN]
    return [*found, ("together", gains.total)] if len(found) > 1 and gains.total else found


def forgone(gains: Mapping[str, float]) -> list[tuple[str, float]]:
    return [
        (name, gains[key]) for key, name in _LEVERS.items() if gains.get(key, 0) >= _LEAST_SHOWN
    ]


def prospect(session: SessionView) -> RealisedGain | None:
    """Return the predicted gain that leads while the coordinator has made no difference."""
    is_idle = verdict(overall(session)[0]) in (Verdict.UNKNOWN, Verdict.SAME)
    return found[-1][1] if is_idle and (found := potentials(session)) else None


def _named(gains: Gains) -> list[tuple[str, RealisedGain]]:
    return [(name, gain) for key, name in _LEVERS.items() if (gain := getattr(gains, key))]


def finding(gain: RealisedGain | None, against: str = "no link steering") -> str:
    if gain is None:
        return "It comes with the first rounds that carry traffic."
    size = f"{abs(gain.estimate):.1%}"
    return {
        Verdict.SAME: f"Users lately got the same as with {against}.",
        Verdict.UNCLEAR: f"Users lately saw no clear difference from having {against}.",
        Verdict.HELPING: f"Users lately got {size} more throughput than with {against}.",
        Verdict.HURTING: f"Users lately got {size} less throughput than with {against}.",
    }[verdict(gain)]


def figure(gain: RealisedGain | None) -> str:
    if gain is None:
        return "no estimate yet"
    if verdict(gain) is Verdict.SAME:
        return "no difference"
    return f"{gain.estimate:+z.1%} ({gain.low:+z.1%} to {gain.high:+z.1%})"


def closing_lines(session: SessionView) -> str:
    """For the end of a simulation, below the simulator's own figures."""
    (gain, against), levers = overall(session), by_lever(session)
    what = "all levers (realised_gains)" if levers else "link steering alone (realised_gain)"
    lines = [f"The coordinator's own estimate, of {what}: {figure(gain)}"]
    lines += [f"  from {lever}: {figure(own)}" for lever, own in levers]
    return "\n".join([*lines, finding(gain, against)])


def remedies(session: SessionView, stations: Sequence[StationView]) -> list[str]:
    """What an operator can do when users get less, the likeliest cause first."""
    restricted = {restriction.id for restriction in session.restrictions}
    if not restricted and session.mode is not Mode.TRIAL:
        return ["Nobody is restricted now, so the figure recovers as older rounds drop out of it."]
    own = [station for station in stations if station.id in restricted]
    is_following = session.following_demand and session.mode is not Mode.PAUSED
    advice = (
        (
            any(station.rule and station.rule.restricts for station in own),
            "Review your pins and forbidden bands: they hold even where they cost throughput.",
        ),
        (
            any(station.steering is Steering.HELD for station in own),
            "Release the stations that the seed holds.",
        ),
        (
            session.objective is not Objective.THROUGHPUT,
            f"Change the objective: {session.objective} gives up total throughput on purpose.",
        ),
        (
            session.mode is Mode.TRIAL,
            "Wait for the search to converge, or pause to end its trials.",
        ),
        (session.mode is Mode.PAUSED, "Resume, so that the links can change again."),
        (is_following, "Pause to lift the restrictions that follow demand."),
        (True, "Set observe_only to lift every restriction."),
    )
    return [text for applies, text in advice if applies]


def why_unrestricted(session: SessionView, stations: Sequence[StationView]) -> str:
    if session.mode is Mode.OBSERVING:
        return "The coordinator is set only to observe."
    if all(station.steering in _UNSTEERABLE for station in stations):
        return "No station can be steered: each has no choice of links, refuses, or is excluded."
    return _NOBODY_BY_MODE.get(session.mode, "No restriction promises a clear gain at present.")
