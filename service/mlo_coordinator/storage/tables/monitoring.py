"""What operators look at: liveness, history, findings and names."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Integer,
    LargeBinary,
    Table,
    Text,
)

from mlo_coordinator.storage.tables.columns import metadata, network_id


def _serial_id() -> tuple[Column[int], Column[int]]:
    """SQLite counts by itself only in a column of the type INTEGER."""
    owner = ForeignKey("networks.id", ondelete="CASCADE")
    return (
        Column("id", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
        Column("network_id", Integer, owner, nullable=False, index=True),
    )


contacts = Table(
    "contacts",
    metadata,
    network_id(),
    Column("ap", Text, primary_key=True),
    Column("heard_at", Double, nullable=False),
    Column("offline_at", Double, nullable=False),
    Column("gaps_s", JSON, nullable=False),
)

# What has happened since the last roll-up, beyond what the table of reports has.
observations = Table(
    "observations",
    metadata,
    *_serial_id(),
    Column("kind", Text, nullable=False),
    Column("content", Text, nullable=False),
)

monitors = Table(
    "monitors",
    metadata,
    network_id(),
    Column("rolled_at", Double, nullable=False),
    Column("round", BigInteger, nullable=False),
    Column("summary", Text, nullable=False),
    Column("reporters", JSON, nullable=False),
    # This is the large column. It comes last, so that SQLite reads the others without it.
    Column("memory", Text, nullable=False),
)

history_blocks = Table(
    "history_blocks",
    metadata,
    network_id(),
    Column("scope", Text, primary_key=True),
    Column("subject", Text, primary_key=True),
    Column("start", BigInteger, primary_key=True),
    Column("part", Text, primary_key=True),
    Column("samples", LargeBinary, nullable=False),
)

# Those that can no longer change. The others are in the monitor's memory.
findings = Table(
    "findings",
    metadata,
    *_serial_id(),
    Column("kind", Text, nullable=False),
    Column("subject", Text),
    Column("ap", Text),
    Column("since", Double, nullable=False),
    Column("until", Double, nullable=False),
    Column("figures", JSON, nullable=False),
    Column("labels", JSON, nullable=False),
)

# The events that are our own changes. They are kept as long as the history that they explain.
marks = Table(
    "marks",
    metadata,
    network_id(),
    Column("subject", Text, primary_key=True),
    Column("id", BigInteger, primary_key=True),
    Column("at", Double, nullable=False),
    Column("kind", Text, nullable=False),
    Column("code", Text),
    Column("message", Text, nullable=False),
)

given_names = Table(
    "given_names",
    metadata,
    network_id(),
    Column("device", Text, primary_key=True),
    Column("name", Text, nullable=False),
)

past_clients = Table(
    "past_clients",
    metadata,
    network_id(),
    Column("id", Text, primary_key=True),
    Column("ap", Text, nullable=False),
    Column("last_seen", Double, nullable=False),
    Column("host_name", Text),
    Column("is_dual_band", Boolean, nullable=False),
    # The id and the host name, as a search compares them.
    Column("folded", Text, nullable=False),
)
