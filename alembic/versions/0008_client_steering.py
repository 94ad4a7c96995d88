"""What client steering knows of APs and clients, and what it asks of them."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    for table, column in (("networks", "requests"), ("access_points", "details")):
        op.add_column(table, sa.Column(column, sa.JSON(), nullable=False, server_default="{}"))
    op.add_column("events", sa.Column("code", sa.Text()))
    _create(
        "client_steering",
        *_json("signals", "records", "transitions"),
        sa.Column("request_count", sa.BigInteger(), nullable=False),
        sa.Column("planned_round", sa.BigInteger(), nullable=False),
    )
    _create("client_moves", *_json("moves"))
    key = sa.Column("key", sa.Text(), primary_key=True)
    is_late = sa.Column("is_late", sa.Boolean(), nullable=False)
    _create("sightings", key, *_json("probes", "beacons", "declined"), is_late)


def _json(*names: str) -> list[sa.Column]:
    return [sa.Column(name, sa.JSON(), nullable=False) for name in names]


def _create(name: str, *columns: sa.Column) -> None:
    owner = sa.ForeignKey("networks.id", name=f"fk_{name}_network_id", ondelete="CASCADE")
    op.create_table(name, sa.Column("network_id", sa.Integer(), owner, primary_key=True), *columns)
