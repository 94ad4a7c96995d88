"""The parameters of a floor: its size, its clients and their traffic."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from typing import Any, Self

import numpy as np

from mlo_coordinator.errors import SetupError
from mlo_coordinator.simulation.floor.constants import varied
from mlo_coordinator.simulation.floor.signal_file import read_survey

ROUND_S = 5.0
"""How long a round lasts for the people on the floor."""
_PEOPLE_PER_MEASURED_AP = 3
# The ranges from which a layout draws the shares of its traffic.
_SHARES = {"downlink_share": (0.7, 0.95), "bulk_share": (0.15, 0.35), "streaming_share": (0.2, 0.5)}


class PhysicsKind(StrEnum):
    FLUID = "fluid"
    """Contenders divide the airtime by a formula, and each link has one rate."""
    TURNS = "turns"
    """Each transmit opportunity is played, and its rate follows the SINR at that moment."""


def _parameter(default: float, low: float, high: float, meaning: str) -> Any:
    return field(default=default, metadata={"range": (low, high), "meaning": meaning})


@dataclass(frozen=True)
class Mix:
    """Each numeric parameter's metadata has its `range` and its `meaning`."""

    aps: int = _parameter(4, 1, 1000, "APs, on a square grid")
    stations: int = _parameter(24, 1, 1000, "stations")
    legacy_share: float = _parameter(1 / 3, 0, 1, "clients without multi-link")
    emlsr_share: float = _parameter(0.6, 0, 1, "multi-link clients with one radio")
    refusing_share: float = _parameter(0.0, 0, 1, "multi-link clients that refuse any mapping")
    downlink_share: float = _parameter(0.85, 0, 1, "flows that go from the AP to the station")
    streaming_share: float = _parameter(0.35, 0, 1, "spells of streaming")
    bulk_share: float = _parameter(0.25, 0, 1, "spells of bulk transfer; the rest are idle")
    spell_rounds: float = _parameter(24.0, 1, 1e9, "the mean length of a spell")
    rush_rounds: int = _parameter(0, 0, 10**7, "opening rounds with everyone in a bulk transfer")
    absent_share: float = _parameter(0.0, 0, 0.9, "spells that a station spends off the network")
    neighbour_load: float = _parameter(0.15, 0, 0.45, "a neighbour's mean airtime on 2.4 GHz")
    hidden_activity: float = _parameter(0.0, 0, 1, "how often an unheard AP interferes, in fluid")
    factory_channels: int = _parameter(0, 0, 1, "1 starts every AP on the same channels")
    scans: int = _parameter(1, 0, 1, "0 has the APs report no scans")
    survey_noise: float = _parameter(0.01, 0, 1, "the deviation of a reported share of airtime")
    noise: float = _parameter(0.05, 0, 1, "the relative deviation of a reported throughput")
    rssi_error_db: float = _parameter(3.0, 0, 20, "the deviation of a signal's lasting error")
    vary: float = _parameter(0.0, 0, 1, "how far each layout's constants stray from the usual ones")
    physics: PhysicsKind = PhysicsKind.FLUID
    given: frozenset[str] = field(default=frozenset(), compare=False, repr=False)
    """The parameters that were set through `changed`."""

    walking_share: float = _parameter(0.0, 0, 1, "people who walk to a new place now and then")
    walk_rounds: float = _parameter(100.0, 1, 1e9, "the mean time between a person's walks")
    meeting_share: float = _parameter(0.3, 0, 1, "walks that end in the meeting room")
    sticky_share: float = _parameter(0.0, 0, 1, "clients that stay until their signal is poor")
    band_blind_share: float = _parameter(0.2, 0, 1, "sticky clients that do not prefer 5 or 6 GHz")
    roam_s: float = _parameter(0.3, 0, ROUND_S, "the seconds without traffic that a roam costs")
    link_steering: int = _parameter(1, 0, 1, "0 announces no station as steerable")
    client_details: int = _parameter(0, 0, 1, "1 has the APs report what client steering needs")
    transition_share: float = _parameter(0.75, 0, 1, "clients that advertise BSS transition")
    obeying_share: float = _parameter(0.8, 0, 1, "those of them that go where they are asked")
    returning_share: float = _parameter(0.0, 0, 1, "obeying clients that soon go back")
    beacon_share: float = _parameter(0.6, 0, 1, "clients that answer a beacon request")
    probing_share: float = _parameter(0.7, 0, 1, "clients that probe under their own address")
    probe_rounds: float = _parameter(60.0, 1, 1e9, "the mean time between a client's scans")
    rssi_noise_db: float = _parameter(2.0, 0, 20, "the deviation of one reading of a signal")
    transition_status: int = _parameter(0, 0, 1, "1 has the APs report how a client answered")

    european_power: int = _parameter(0, 0, 1, "1 limits each channel's power as Europe does")
    repeaters: int = _parameter(0, 0, 999, "APs with one radio, on which they also reach a parent")
    lacking_share: float = _parameter(0.0, 0, 1, "dual-band legacy clients that lack some channels")
    classes_share: float = _parameter(
        0.8, 0, 1, "clients that tell their channels, if some lack any"
    )
    missing_share: float = _parameter(0.0, 0, 1, "clients that miss every channel switch")
    outage_rounds: int = _parameter(60, 1, 10**7, "how long they then take to find their AP again")
    lost_report_share: float = _parameter(0.0, 0, 1, "the APs' reports that go missing")

    signals: str | None = None
    """A file of measured signals, which replaces the grid. `aps` of its APs are kept."""

    def __post_init__(self) -> None:
        if self.physics not in tuple(PhysicsKind):
            raise SetupError(f"physics is {self.physics!r}, and must be {' or '.join(PhysicsKind)}")
        for parameter in NUMERIC_PARAMETERS:
            (low, high), value = parameter.metadata["range"], getattr(self, parameter.name)
            if not low <= value <= high:
                raise SetupError(f"{parameter.name} is {value}, and must be from {low} to {high:g}")
        if self.repeaters >= self.aps:
            raise SetupError(f"repeaters ({self.repeaters}) must be fewer than aps ({self.aps})")
        if self.streaming_share + self.bulk_share > 1 + 1e-9:
            raise SetupError(
                f"streaming_share ({self.streaming_share}) and bulk_share ({self.bulk_share}) "
                "add up to more than 1"
            )

    @property
    def tells_signals(self) -> bool:
        """Whether the APs report each station's signal, and how long it has been silent."""
        return bool(self.client_details or self.lacking_share or self.missing_share)

    def changed(self, parameters: Mapping[str, Any]) -> Self:
        """A file of signals also sets the numbers of APs and stations, unless those were set."""
        sizes: dict[str, Any] = {}
        if path := parameters.get("signals"):
            aps = read_survey(path).aps
            sizes = {"aps": aps, "stations": min(_PEOPLE_PER_MEASURED_AP * aps, 1000)}
        changes = {name: size for name, size in sizes.items() if name not in self.given}
        return replace(self, **changes | dict(parameters), given=self.given | set(parameters))

    def drawn(self, rng: np.random.Generator) -> Self:
        """One layout's mix. It draws the shares of its traffic, except those that were chosen."""
        mix = self
        for name, within in _SHARES.items():
            usual = getattr(Mix, name)
            share = varied(usual, within, self.vary, rng)
            if name not in self.given and getattr(self, name) == usual:
                idle = 1 if name == "downlink_share" else 1 - mix.streaming_share - mix.bulk_share
                mix = mix.changed({name: min(share, usual + max(idle, 0))})
        return mix


NUMERIC_PARAMETERS = tuple(parameter for parameter in fields(Mix) if parameter.metadata)

MIXES = {
    "floor": Mix(),
    "rush": Mix().changed({"rush_rounds": 100, "streaming_share": 0, "bulk_share": 0.25}),
    "factory": Mix(aps=9, stations=54, hidden_activity=0.5, factory_channels=1),
    "workplace": Mix(legacy_share=0.5, walking_share=0.7, sticky_share=1, client_details=1),
    "people": Mix(
        legacy_share=0.8, link_steering=0, walking_share=0.7, sticky_share=1, client_details=1
    ),
}
