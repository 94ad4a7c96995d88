"""The physical constants of a floor, which differ from one building and one vendor to the next."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np


def _constant(usual: float, low: float, high: float) -> Any:
    return field(default=usual, metadata={"range": (low, high)})


@dataclass(frozen=True)
class Constants:
    """Each field has its usual value as the default, and a plausible `range` in its metadata."""

    room_m: float = _constant(8.0, 5, 12)
    wall_db: float = _constant(7.0, 3, 10)
    storey_db: float = _constant(13.0, 10, 20)
    path_loss_exponent: float = _constant(3.5, 3, 4)
    """It applies beyond ten metres."""
    shadowing_db: float = _constant(4.0, 2, 7)
    ap_power_dbm: float = _constant(20.0, 17, 23)
    client_power_dbm: float = _constant(15.0, 12, 17)
    carrier_sense_dbm: float = _constant(-82.0, -85, -77)
    sensitivity_offset_db: float = _constant(0.0, -5, 2)
    """How much more signal the radios need for an MCS than the standard allows."""
    noise_dbm: float = _constant(-94.0, -96, -90)
    """The noise in 20 MHz."""
    efficiency_at_20_mhz: float = _constant(0.7, 0.6, 0.8)
    """A lone station's throughput over its PHY rate."""
    efficiency_at_160_mhz: float = _constant(0.5, 0.4, 0.6)
    collision_cost: float = _constant(0.04, 0.01, 0.08)
    """The share of the throughput that each further contender costs."""
    aggregate_frames: float = _constant(64.0, 32, 256)
    longest_ppdu_s: float = _constant(5.484e-3, 2e-3, 5.484e-3)
    emlsr_efficiency: float = _constant(0.95, 0.85, 0.98)
    """What an EMLSR client keeps after the padding and the switch that start each of its turns."""


USUAL = Constants()


def draw_constants(vary: float, rng: np.random.Generator) -> Constants:
    return Constants(
        **{
            constant.name: varied(
                getattr(USUAL, constant.name), constant.metadata["range"], vary, rng
            )
            for constant in fields(Constants)
        }
    )


def varied(
    usual: float, within: tuple[float, float], vary: float, rng: np.random.Generator
) -> float:
    """Draw a value from the range, and go the share `vary` of the way to it from the usual one."""
    return usual + vary * (rng.uniform(*within) - usual)
