"""The age of each association that an AP lists."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column(
        "access_points", sa.Column("ages", sa.JSON(), nullable=False, server_default="{}")
    )
