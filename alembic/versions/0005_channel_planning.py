"""What radios report, and the plans for their channels."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column(
        "networks",
        sa.Column("is_switching", sa.Boolean(), nullable=False, server_default=sa.false()),
    )
    op.add_column("networks", sa.Column("switches", sa.JSON(), nullable=False, server_default="[]"))
    _create("radio_reports", ["key"], key=sa.Text(), links=sa.JSON())
    _create(
        "channel_planning",
        [],
        plan=sa.JSON(),
        radio_rules=sa.JSON(),
        band_rules=sa.JSON(),
        setbacks=sa.JSON(),
        surveys_since=sa.BigInteger(),
        is_settled=sa.Boolean(),
        next_review=sa.JSON(),
        reviews=sa.BigInteger(),
        reviews_in_favour=sa.Integer(),
    )
    _create("channel_findings", [], outsiders=sa.JSON(), hearing=sa.JSON(), settled=sa.JSON())


def _create(table: str, keys: list[str], **columns: Any) -> None:
    owner = op.f(f"fk_{table}_network_id")
    op.create_table(
        table,
        sa.Column("network_id", sa.Integer(), nullable=False),
        *(sa.Column(name, kind, nullable=False) for name, kind in columns.items()),
        sa.ForeignKeyConstraint(["network_id"], ["networks.id"], name=owner, ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("network_id", *keys, name=op.f(f"pk_{table}")),
    )
