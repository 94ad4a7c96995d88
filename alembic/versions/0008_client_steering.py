"""What client steering knows of APs and clients, and what it asks of them."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    for table, column in (("networks", "requests"), ("access_points", "details")):
        op.add_column(table, sa.Column(column, sa.JSON(), nullable=False, server_default="{}"))
    op.add_column("events", sa.Column("code", sa.Text()))
