"""The row that holds a network's model, its restrictions and its gains."""

from collections import Counter
from dataclasses import dataclass, field

from sqlalchemy import select

from mlo_coordinator.model.network_model import ModelMemory
from mlo_coordinator.rollout.gains import GainMemory
from mlo_coordinator.rollout.links import LinkMemory
from mlo_coordinator.storage.tables.model import steering
from mlo_coordinator.storage.transaction import Transaction


@dataclass
class Steering:
    model: ModelMemory = field(default_factory=ModelMemory)
    links: LinkMemory = field(default_factory=LinkMemory)
    gains: GainMemory = field(default_factory=GainMemory)
    # These follow from the rest. With them the metrics parse next to no JSON.
    gain: float | None = None
    gain_high: float | None = None
    restricted: dict[str, int] = field(default_factory=dict)

    def summarise(self, restricted: dict[str, int]) -> None:
        """`restricted` counts the open round's restricted stations by cause."""
        gain, self.restricted = self.gains.from_links(), restricted
        self.gain, self.gain_high = (gain.estimate, gain.high) if gain else (None, None)


@dataclass(frozen=True)
class Outcomes:
    """Over all networks."""

    gains: dict[int, tuple[float | None, float | None]]
    """By network: its gain, and the upper end of that gain's interval."""
    restricted: Counter[str]


def outcomes(transaction: Transaction) -> Outcomes:
    figures = steering.c.gain, steering.c.gain_high, steering.c.restricted
    rows = transaction.read(select(steering.c.network_id, *figures)).all()
    return Outcomes(
        gains={row.network_id: (row.gain, row.gain_high) for row in rows},
        restricted=sum((Counter(row.restricted) for row in rows), Counter()),
    )
