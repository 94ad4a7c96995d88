"""The searches and their seeds."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    Table,
    Text,
    false,
)

from mlo_coordinator.storage.tables.columns import (
    PackedNumbers,
    metadata,
    neighbourhood,
    network_id,
)

searches = Table(
    "searches",
    metadata,
    network_id(),
    neighbourhood(),
    Column("rounds", BigInteger, nullable=False),
    Column("trial", JSON, nullable=False),
    Column("trial_path", JSON, nullable=False),
    Column("settled", JSON, nullable=False),
    Column("final_allocation", JSON, nullable=False),
    Column("repeats", BigInteger, nullable=False),
    Column("squared_deviations", Double, nullable=False),
    Column("race", JSON, nullable=False),
    Column("restarted_at", BigInteger, nullable=False),
    Column("warm_start", JSON, nullable=False),
    Column("hold", JSON, nullable=False),
    Column("incumbent", JSON, nullable=False),
    Column("spent_budget", BigInteger),
    Column("drifts", BigInteger, nullable=False),
    Column("drift_detector", JSON, nullable=False),
    Column("demand", JSON, nullable=False),
    Column("unit_mbps", Double),
    Column("departed", JSON, nullable=False, server_default="[]"),
)

tree_nodes = Table(
    "tree_nodes",
    metadata,
    network_id(),
    neighbourhood(),
    Column("key", Text, primary_key=True),
    Column("children", JSON, nullable=False),
    Column("rollout", JSON, nullable=False),
    Column("tracking", JSON, nullable=False),
)

tree_leaves = Table(
    "tree_leaves",
    metadata,
    network_id(),
    neighbourhood(),
    Column("key", Text, primary_key=True),
    Column("allocation", JSON, nullable=False),
    Column("utility", JSON, nullable=False),
    Column("last_round", BigInteger, nullable=False),
    Column("station_mbps", JSON, nullable=False),
    Column("link_mbps", JSON, nullable=False),
    Column("saturated", Boolean, nullable=False),
)

posteriors = Table(
    "posteriors",
    metadata,
    network_id(),
    neighbourhood(),
    Column("key", Text, primary_key=True),
    Column("names", PackedNumbers("<i8"), nullable=False),
    Column("effects", PackedNumbers("<f8"), nullable=False),
    Column("information", PackedNumbers("<f8"), nullable=False),
)

seeds = Table(
    "seeds",
    metadata,
    network_id(),
    Column("source", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("round", BigInteger, nullable=False),
    Column("auto_release", Boolean, nullable=False),
    Column("stations", JSON, nullable=False),
    Column("model", Text),
    Column("prompt_tokens", BigInteger),
    Column("completion_tokens", BigInteger),
    Column("reasoning", Text),
    Column("is_untried", Boolean, nullable=False, server_default=false()),
)
