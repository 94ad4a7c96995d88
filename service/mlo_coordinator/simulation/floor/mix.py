"""The parameters of a floor: its size, its clients and their traffic."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from mlo_coordinator.errors import SetupError


def _parameter(default: float, low: float, high: float, meaning: str) -> Any:
    return field(default=default, metadata={"range": (low, high), "meaning": meaning})


@dataclass(frozen=True)
class Mix:
    """Each field's metadata has its `range` and its `meaning`."""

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
    hidden_activity: float = _parameter(0.0, 0, 1, "the time that an unheard AP of ours interferes")
    factory_channels: int = _parameter(0, 0, 1, "1 starts every AP on the same channels")
    scans: int = _parameter(1, 0, 1, "0 has the APs report no scans")
    survey_noise: float = _parameter(0.01, 0, 1, "the deviation of a reported share of airtime")
    noise: float = _parameter(0.05, 0, 1, "the relative deviation of a reported throughput")
    rssi_error_db: float = _parameter(3.0, 0, 20, "the deviation of a reported RSSI")

    def __post_init__(self) -> None:
        for parameter in fields(self):
            (low, high), value = parameter.metadata["range"], getattr(self, parameter.name)
            if not low <= value <= high:
                raise SetupError(f"{parameter.name} is {value}, and must be from {low} to {high:g}")
        if self.streaming_share + self.bulk_share > 1 + 1e-9:
            raise SetupError(
                f"streaming_share ({self.streaming_share}) and bulk_share ({self.bulk_share}) "
                "add up to more than 1"
            )

    def changed(self, parameters: Mapping[str, Any]) -> Self:
        return replace(self, **parameters)


MIXES = {
    "floor": Mix(),
    "rush": Mix(rush_rounds=100, streaming_share=0, bulk_share=0.25),
    "factory": Mix(aps=9, stations=54, hidden_activity=0.5, factory_channels=1),
}
