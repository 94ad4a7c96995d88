"""Which of the guided search's leaves are remembered, and what each is worth."""

from collections.abc import Collection, MutableMapping, Sequence

import numpy as np

from mlo_coordinator.search.ebtc import Tally
from mlo_coordinator.search.memory import Leaf, leaf_key
from mlo_coordinator.wifi.network import Allocation

# A round refits the model to all of them, so this bounds its cost.
MAX_LEAVES = 128
# Until allocations have been repeated, the noise is taken as two repeats that differed by 3%.
_ASSUMED_NOISE, _ASSUMED_REPEATS = 0.03, 2
_LEAST_MODEL_ERROR = 0.01


def remembered(
    leaves: MutableMapping[str, Leaf], needed: Collection[Allocation | None]
) -> list[Leaf]:
    """Oldest first. Past the limit the oldest go, starting with those that teach no capacity."""
    kept = sorted(leaves.values(), key=lambda leaf: (leaf.last_round, leaf.allocation))
    while len(kept) > MAX_LEAVES:
        spare = (leaf for leaf in kept[: -MAX_LEAVES // 8] if leaf.allocation not in needed)
        dropped = min(spare, key=lambda leaf: leaf.saturated)
        del leaves[leaf_key(dropped.allocation)]
        kept = [leaf for leaf in kept if leaf is not dropped]
    return kept


def blended(
    arms: Sequence[Tally], predicted: Sequence[float], noise: float, repeats: int
) -> list[float]:
    """Each arm's measured mean and its prediction, weighted by their precisions.

    The model's error is what remains of its misfit beyond the noise. So a model that fails to
    describe the network loses its say, and so does any model as an arm is measured more.
    """
    means, counts = np.array([(arm.mean, arm.count) for arm in arms]).T
    assumed = _ASSUMED_REPEATS * (_ASSUMED_NOISE * means.max()) ** 2
    variance = (repeats * noise**2 + assumed) / (repeats + _ASSUMED_REPEATS)
    misfit = np.mean((predicted - means) ** 2 - variance / counts)
    error = max(misfit, (_LEAST_MODEL_ERROR * means.max()) ** 2)
    model_rounds = variance / error if error else 0.0
    worth = (model_rounds * np.array(predicted) + counts * means) / (model_rounds + counts)
    return list(map(float, worth))
