"""The body that sets a network's settings."""

from typing import Annotated

from pydantic import ConfigDict, Field

from mlo_coordinator.api import examples
from mlo_coordinator.api.fields import NUMERIC, Body, Whole
from mlo_coordinator.search.objectives import Objective
from mlo_coordinator.search.settings import MAX_ROUND_BUDGET, Strategy
from mlo_coordinator.storage.records import NO_CHANGE_CAP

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
    round_budget: Annotated[int, Field(ge=1, le=MAX_ROUND_BUDGET), NUMERIC] | None = Field(
        None, description="After this many rounds of search, the best so far is held."
    )
    observe_only: bool | None = Field(None, description="Recommend, and restrict nobody.")
    max_changes_per_round: Annotated[int, Field(ge=1, le=NO_CHANGE_CAP), NUMERIC] | None = Field(
        None, description="How many stations may get new links from one round to the next."
    )
