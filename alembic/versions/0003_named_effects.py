"""The surrogate's effects get names, stored JSON gets a version, and columns get plainer names.

What cannot be derived moves from the posterior's row to the search's. The posterior itself has
no names to go by, and is fitted anew from the leaves.
"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

COLUMNS = {
    "networks": {"conditions": "health"},
    "tree_nodes": {"duels": "tracking"},
    "searches": {
        "verdict": "final_allocation",
        "shortlist": "race",
        "planted": "restarted_at",
        "suggestion": "warm_start",
        "spent": "spent_budget",
        "watch": "drift_detector",
    },
}
HEALTH_KEYS = {"attendance": "activity", "standing_down": "is_idle"}
RACE_KEYS = {
    "survivors": "candidates",
    "duels": "tracking",
    "favourite": "predicted_best",
    "doubt": "mean_sampled_improvement",
    "leader_worth": "leader_value",
    "baseline_worth": "baseline_value",
    "delivered": "cumulative_reward",
}


def upgrade() -> None:
    for table, columns in COLUMNS.items():
        for old, new in columns.items():
            op.execute(f"ALTER TABLE {table} RENAME COLUMN {old} TO {new}")
    _rename_keys("networks", "id", "health", HEALTH_KEYS)
    _rename_keys("searches", "network_id", "race", RACE_KEYS)
    op.add_column(
        "networks", sa.Column("json_version", sa.Integer(), nullable=False, server_default="1")
    )
    op.execute("UPDATE networks SET json_version = 2")

    op.add_column("searches", sa.Column("unit_mbps", sa.Double()))
    op.add_column("searches", sa.Column("departed", sa.JSON(), nullable=False, server_default="[]"))
    own = "FROM beliefs WHERE beliefs.network_id = searches.network_id"
    op.execute(
        f"UPDATE searches SET unit_mbps = (SELECT unit_mbps {own} LIMIT 1), "
        f"departed = (SELECT departed {own} LIMIT 1) WHERE EXISTS (SELECT 1 {own})"
    )
    op.create_table(
        "posteriors",
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("names", sa.LargeBinary(), nullable=False),
        sa.Column("effects", sa.LargeBinary(), nullable=False),
        sa.Column("information", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["network_id"],
            ["networks.id"],
            name=op.f("fk_posteriors_network_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("network_id", "key", name=op.f("pk_posteriors")),
    )
    op.drop_table("beliefs")


def _rename_keys(table_name: str, id_name: str, column_name: str, keys: dict[str, str]) -> None:
    row_id, column = sa.column(id_name), sa.column(column_name, sa.JSON())
    table, connection = sa.table(table_name, row_id, column), op.get_bind()
    for number, value in connection.execute(sa.select(row_id, column)).all():
        renamed = {keys.get(key, key): item for key, item in value.items()}
        connection.execute(table.update().where(row_id == number).values({column: renamed}))
