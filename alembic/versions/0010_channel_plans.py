"""The advice on channels that is waiting, and each radio's power on each channel."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    is_due = sa.Column("may_break_rule", sa.Boolean(), nullable=False, server_default=sa.false())
    op.add_column("channel_planning", is_due)
    advice = sa.Column("waiting_advice", sa.JSON(), nullable=False, server_default="null")
    op.add_column("channel_planning", advice)
    shortfalls = sa.Column("power_shortfalls", sa.JSON(), nullable=False, server_default="{}")
    op.add_column("interference_graphs", shortfalls)
