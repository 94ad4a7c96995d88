"""What radios have reported, and the channel plan."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Integer,
    Table,
    Text,
    false,
)

from mlo_coordinator.storage.tables.columns import metadata, network_id

# Apart from the topologies, which every round reads.
radio_reports = Table(
    "radio_reports",
    metadata,
    network_id(),
    Column("key", Text, primary_key=True),
    Column("links", JSON, nullable=False),
)

channel_planning = Table(
    "channel_planning",
    metadata,
    network_id(),
    Column("plan", JSON, nullable=False),
    Column("radio_rules", JSON, nullable=False),
    Column("band_rules", JSON, nullable=False),
    Column("failures", JSON, nullable=False),
    Column("surveys_since", BigInteger, nullable=False),
    Column("is_settled", Boolean, nullable=False),
    Column("next_review", JSON, nullable=False),
    Column("reviews", BigInteger, nullable=False),
    Column("reviews_in_favour", Integer, nullable=False),
    Column("may_break_rule", Boolean, nullable=False, server_default=false()),
    Column("waiting_advice", JSON, nullable=False, server_default="null"),
)

survey_estimates = Table(
    "survey_estimates",
    metadata,
    network_id(),
    Column("obss_load", JSON, nullable=False),
    Column("settled", JSON, nullable=False),
)
