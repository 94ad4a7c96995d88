"""The body that sets a network's settings."""

from typing import Annotated

from pydantic import ConfigDict, Field

from mlo_coordinator.api import examples
from mlo_coordinator.api.fields import NUMERIC, Body, Whole
from mlo_coordinator.search.objectives import Objective
from mlo_coordinator.search.settings import Strategy

Share = Annotated[float, Field(ge=1e-9, lt=1, allow_inf_nan=False), NUMERIC]
Seconds = Annotated[float, Field(gt=0, le=1e9, allow_inf_nan=False), NUMERIC]


class SettingsChange(Body):
    """A setting that is left out keeps its value. An unknown one is refused."""

    model_config = ConfigDict(extra="forbid", json_schema_extra={"examples": [examples.SETTINGS]})

    strategy: Strategy | None = None
    objective: Objective | None = None
    epsilon: Share | None = Field(None, description="How far from the optimum is good enough.")
    delta: Share | None = Field(None, description="The accepted chance of ending further away.")
    seed: Whole | None = None
    round_timeout_s: Seconds | None = Field(None, description="A longer round is dropped.")
