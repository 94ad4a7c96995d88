"""The demand follower and its airtime model. Stored networks keep a loss limit of 1."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column(
        "networks",
        sa.Column(
            "has_default_loss_limit", sa.Boolean(), nullable=False, server_default=sa.false()
        ),
    )
    op.create_table(
        "followers",
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("demand", sa.JSON(), nullable=False),
        sa.Column("learning", sa.JSON(), nullable=False),
        sa.Column("restrictions", sa.JSON(), nullable=False),
        sa.Column("back_offs", sa.JSON(), nullable=False),
        sa.Column("spells", sa.JSON(), nullable=False),
        sa.Column("lull", sa.JSON(), nullable=False),
        sa.Column("ledger", sa.JSON(), nullable=False),
        sa.Column("vicinity", sa.JSON(), nullable=False),
        sa.Column("predicted_mbps", sa.Double()),
        sa.Column("gain", sa.Double()),
        sa.Column("gain_high", sa.Double()),
        sa.Column("restricted", sa.JSON(), nullable=False),
        _owner("followers"),
        sa.PrimaryKeyConstraint("network_id", name=op.f("pk_followers")),
    )
    op.create_table(
        "airtime_posteriors",
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("names", sa.JSON(), nullable=False),
        sa.Column("offset", sa.LargeBinary(), nullable=False),
        sa.Column("loading", sa.LargeBinary(), nullable=False),
        sa.Column("covariance", sa.LargeBinary(), nullable=False),
        _owner("airtime_posteriors"),
        sa.PrimaryKeyConstraint("network_id", "key", name=op.f("pk_airtime_posteriors")),
    )


def _owner(table: str) -> sa.ForeignKeyConstraint:
    name = op.f(f"fk_{table}_network_id")
    return sa.ForeignKeyConstraint(["network_id"], ["networks.id"], name=name, ondelete="CASCADE")
