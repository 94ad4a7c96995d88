"""The search's tuning constants. An ablation is `open_search(..., config=replace(...))`.

"Of ε" means a share of the network's `epsilon` setting.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class SafeguardConfig:
    baseline_margin: float = 0.25
    """Of ε: by how much a change must lead the baseline. A tie is no reason to restrict anybody."""
    restriction_cost: float = 0.25
    """Of ε: what restricting every station must gain. One station's part is in proportion."""
    demand_margin: float = 0.25
    """The baseline's margin grows by this share of the demand's variability, since some trial
    always meets more traffic."""
    demand_standard_errors: float = 2.0
    """And by these standard errors, since the baseline's own few rounds may have met less."""
    review_rounds: int = 4  # How often each side of a comparison is measured before it is judged.
    first_review_rounds: int = 10
    first_review_rounds_per_layer: int = 5
    seed_standard_errors: float = 1.645  # One-sided, 95%.
    fallback_standard_errors: float = 3.0
    """The final allocation is tested again every round, so it takes more."""


@dataclass(frozen=True)
class LossLimitConfig:
    min_loss: float = 0.01  # A stricter limit would refuse a station's mere noise.
    min_rounds: int = 3  # No allocation keeps to the limit, or breaks it for good, on fewer.
    max_rounds: int = 12  # An allocation that so many would not prove safe is given up.
    standard_errors: float = 1.5  # By which each station must clear its floor,
    max_margin: float = 0.6  # or else by this share of the limit.
    min_chance: float = 0.05  # Of proving safe, below which an allocation is given up.
    breach_standard_errors: float = 2.0
    prior_noise: float = 0.12
    """A station's noise, as a share, before any is seen. It has the weight of `prior_repeats`."""
    prior_repeats: int = 4
    min_model_error: float = 0.05  # Of a station's throughput.
    max_model_rounds: float = 4.0  # A prediction never counts for more measurements.
    aimed_margin: float = 0.35
    """Of the limit: how far above their floors the local search tries to keep the stations."""
    penalty: float = 1.0
    """The share of the utility that is forfeit for each share by which a station falls short."""
    trial_slack: float = 0.1
    """A trial may be predicted this far below a floor. No restriction is certain beforehand."""
    audit_slack: float = 0.4
    """And an audit this far, until the model has seen so many leaves for each layer. A model that
    has seen little can put every restriction below a floor, and would never be corrected."""
    audit_leaves_per_layer: int = 3
    proof_period: int = 2  # One round in so many goes to a leader that is not yet proven.


@dataclass(frozen=True)
class DriftConfig:
    tests: tuple[tuple[int, float], ...] = ((5, 9.0), (12, 4.5))
    """(rounds in half a window, standard errors): a collapse shows sooner than a shift."""
    min_reference_rounds: int = 5
    max_reference_rounds: int = 200
    """The reference then stands still, so that slow drift adds up against it."""
    min_shift: float = 0.12  # Of a station's throughput. A smaller change is not worth a search.
    min_noise: float = 0.03
    variance_rounds: int = 50
    outlier_ratio: float = 6.0

    @property
    def window_rounds(self) -> int:
        return 2 * max(half for half, _ in self.tests)


@dataclass(frozen=True)
class DemandConfig:
    memory_rounds: int = 50
    burst_ratio: float = 12.0
    """No fading moves a throughput this many times under one allocation; traffic does."""
    idle_share: float = 0.08
    max_pause_rounds: int = 40
    """A longer unflagged silence is taken at face value, so that drift can be seen in it."""
    steady_busy_share: float = 0.9
    steady_noise: float = 0.05
    """Fading and contention alone move a round's reward by up to about this share."""


@dataclass(frozen=True)
class SurrogateConfig:
    max_leaves: int = 128
    """Each round fits the model to all the leaves that are kept, so this bounds its cost."""
    readings_per_skipped_fit: int = 400
    max_fit_period: int = 4  # In rounds.
    leaf_steps: int = 300  # Optimiser steps times leaves in a round, within the next two.
    min_steps: int = 5
    max_steps: int = 12
    refit_rounds: int = 12
    """A posterior that is missing or outdated is rebuilt with this many rounds' steps."""
    probes: int = 2  # Random probes of the Fisher information in a round.
    probe_weight: float = 0.25  # Of a round's probes in the running mean.
    prior_noise: float = 0.25
    """A reading's noise, as a share, before any is seen. It has the weight of `prior_readings`."""
    prior_readings: int = 4
    model_error: float = 0.03  # The share of a reading that no repetition averages away.
    min_information_discount: int = 8
    """Information is kept for each effect as if the others were known. They stand in for one
    another, so it is divided by the block's size and at least by this. Undiscounted, the search
    stops exploring early."""
    max_sharpening: float = 3.0
    """A fit leaves real edges at probabilities such as 0.8, under which a group that all sense each
    other looks worse than it is and is never tried. So samples have sharper graphs."""
    in_use_leaves: int = 16  # The latest leaves by which a client's own choice of links is judged.
    in_use_evidence: float = 8.0  # The fall in χ² at which another choice is believed.


@dataclass(frozen=True)
class AcquisitionConfig:
    sample_starts: int = 4  # Local searches on a sampled model.
    map_starts: int = 2  # And on the most probable one.
    max_local_steps: int = 10
    local_step_share: float = 0.25
    """A step moves up to this share of the stations, so that steps do not grow with the network."""
    min_sampled_improvement: float = 1 / 2
    """Of ε: what an allocation must promise under a sampled model to be measured."""
    min_predicted_improvement: float = 1 / 8  # And under the most probable one.
    greedy_period: int = 3  # One round in so many goes to the most probable model's best.
    audit_period: int = 7
    improvement_samples: int = 30  # The mean sampled improvement runs over about this many.
    known_rounds: int = 3  # An allocation that has been measured so often promises nothing new.
    sample_scale: float = 0.8  # Of the posterior's standard deviations.
    annealing_rounds: int = 80
    """After these and the next, samples stray less. Some doubts cost more to settle than they could
    repay, and without this the search would never stop."""
    annealing_rounds_per_layer: int = 10
    max_samples: int = 3
    max_sampled_layers: int = 24  # Samples times layers in a round.


@dataclass(frozen=True)
class CandidateConfig:
    count: int = 3
    displacement_margin: float = 1 / 4
    """Of ε: by how much an allocation must lead a candidate to take its place."""
    prior_noise: float = 0.03
    """A reward's noise before any is seen, with the weight of `prior_repeats`."""
    prior_repeats: int = 2
    min_model_error: float = 0.01


@dataclass(frozen=True)
class BudgetConfig:
    early_rounds: int = 100
    early_gain_kept: float = 0.4
    """Early on, when the baseline is least known, the floor includes this share of the gain."""
    trial_period_in_debt: int = 5


@dataclass(frozen=True)
class StoppingConfig:
    max_sampled_improvement: float = 0.3  # Of ε.
    min_leader_rounds: int = 8
    lifting_tolerance: float = 0.25
    """Of ε: what lifting all the winner's needless restrictions may cost."""
    lifting_standard_errors: float = 1.0


@dataclass(frozen=True)
class TreeConfig:
    layer_slack: float = 1.5
    """Of ε/N: by how much a layer's choice may trail its best option in the first pass."""
    clear_lead: float = 0.25
    """The share of the evidence for settling at which a lower node stops trying challengers."""
    redrawn_share: float = 0.5  # Of the layers that a rollout completes. The others are guided.
    max_redrawn_layers: float = 3.0  # On average, so that a deep tree's rollouts stay close.
    max_nodes: int = 4000
    """A full tree goes on learning in the nodes that it has, until a layer settles."""
    tie_margin: float = 0.5
    """Of ε/N: a layer settles on its default if that trails the leader by less."""
    assured_standard_errors: float = 2.0  # How far below its mean a single leaf is trusted to be.
    max_skipped_leaves: int = 8
    """Descents in a round that may end on a leaf known to break the loss limit."""


@dataclass(frozen=True)
class SearchConfig:
    noise_floor: float = 0.005
    """The least noise assumed, as a share of the reward. A few equal readings are not certainty."""
    safeguards: SafeguardConfig = SafeguardConfig()
    loss_limit: LossLimitConfig = LossLimitConfig()
    drift: DriftConfig = DriftConfig()
    demand: DemandConfig = DemandConfig()
    surrogate: SurrogateConfig = SurrogateConfig()
    acquisition: AcquisitionConfig = AcquisitionConfig()
    candidates: CandidateConfig = CandidateConfig()
    budget: BudgetConfig = BudgetConfig()
    stopping: StoppingConfig = StoppingConfig()
    tree: TreeConfig = TreeConfig()


DEFAULT_CONFIG = SearchConfig()
