"""The shared model, and what is steered by it."""

from sqlalchemy import (
    JSON,
    Column,
    Double,
    Table,
    Text,
)

from mlo_coordinator.storage.tables.columns import PackedNumbers, metadata, network_id

steering = Table(
    "steering",
    metadata,
    network_id(),
    Column("model", JSON, nullable=False),
    Column("links", JSON, nullable=False),
    Column("gains", JSON, nullable=False),
    # These follow from the rest. They are all that the metrics read.
    Column("gain", Double),
    Column("gain_high", Double),
    Column("restricted", JSON, nullable=False),
)

interference_graphs = Table(
    "interference_graphs",
    metadata,
    network_id(),
    Column("paths", JSON, nullable=False),
    Column("sighted", JSON, nullable=False),
    Column("power_shortfalls", JSON, nullable=False, server_default="{}"),
)

airtime_posteriors = Table(
    "airtime_posteriors",
    metadata,
    network_id(),
    Column("key", Text, primary_key=True),
    Column("names", JSON, nullable=False),
    Column("offset", PackedNumbers("<f8"), nullable=False),
    Column("loading", PackedNumbers("<f8"), nullable=False),
    Column("covariance", PackedNumbers("<f8"), nullable=False),
)
