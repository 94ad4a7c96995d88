"""The body that constrains one station."""

from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from mlo_coordinator.api import examples
from mlo_coordinator.api.fields import BandName, Body, Items, LinkId, invalid
from mlo_coordinator.storage.conditions import Rule


class StationRule(Body):
    model_config = ConfigDict(extra="forbid", json_schema_extra={"examples": examples.RULES})

    excluded: bool = Field(False, description="Never restrict it. Its throughput still counts.")
    pinned_link_ids: Annotated[Items[LinkId], Field(min_length=1, max_length=3)] | None = Field(
        None, description="Always give it these links."
    )
    forbidden_band_pairs: Items[tuple[BandName, BandName]] = Field(
        [], max_length=9, description="Bands that it must not use together."
    )

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        restricts = bool(self.pinned_link_ids or self.forbidden_band_pairs)
        if self.excluded and restricts:
            raise invalid("an excluded station is never restricted, so drop the rest", "excluded")
        if not (self.excluded or restricts):
            raise invalid("the rule is empty; to remove a rule, use DELETE")
        for index, (one, other) in enumerate(self.forbidden_band_pairs):
            if one == other:
                raise invalid("name two different bands", "forbidden_band_pairs", index)
        return self

    def record(self) -> Rule:
        pin = tuple(sorted(set(self.pinned_link_ids))) if self.pinned_link_ids else None
        pairs = {(min(pair), max(pair)) for pair in self.forbidden_band_pairs}
        return Rule(self.excluded, pin, forbidden_band_pairs=tuple(sorted(pairs)))
