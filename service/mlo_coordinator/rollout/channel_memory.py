"""What a network's channel planning remembers."""

from dataclasses import dataclass, field

from mlo_coordinator.domain.back_off import BackOff
from mlo_coordinator.domain.changes import Plan
from mlo_coordinator.domain.radios import RadioRule
from mlo_coordinator.wifi.channels import Band, Channel


@dataclass
class SwitchFailures:
    """What has gone wrong with one radio's switches."""

    ignored: BackOff = field(default_factory=BackOff)
    """It has not made a switch, and no plan counts on it."""
    moved_itself: BackOff = field(default_factory=BackOff)
    """For radar or in a reload, so `auto` leaves it alone."""
    barred: list[tuple[Channel, int]] = field(default_factory=list)
    """The channels that it was rolled back from, and until which round."""


@dataclass
class Planning:
    plan: Plan | None = None
    """The latest."""
    radio_rules: dict[str, RadioRule] = field(default_factory=dict)
    band_rules: dict[Band, RadioRule] = field(default_factory=dict)
    failures: dict[str, SwitchFailures] = field(default_factory=dict)
    surveys_since: int = 0
    """The first round after the last switch that we asked for."""
    is_settled: bool = False
    next_review: BackOff = field(default_factory=BackOff)
    """Under `auto`. It counts the plans in a row that did not end well."""
    reviews: int = 0
    reviews_in_favour: int = 0
    """How many consecutive recent reviews found a plan worth applying."""

    @property
    def affected_aps(self) -> list[str]:
        return self.plan.affected_aps if self.plan else []

    def rules(self, radio: str, band: Band) -> list[RadioRule]:
        return [rule for rule in (self.radio_rules.get(radio), self.band_rules.get(band)) if rule]

    def forget_ap(self, ap: str) -> None:
        for by_radio in (self.radio_rules, self.failures):
            for radio in [radio for radio in by_radio if radio.rpartition("/")[0] == ap]:
                del by_radio[radio]
