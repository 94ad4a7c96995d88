"""A search for each neighbourhood, and a network's row that does not grow with its stations.

A stored network is one neighbourhood, number 0.
"""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

SEARCH_KEYS = {"searches": [], "tree_nodes": ["key"], "tree_leaves": ["key"], "posteriors": ["key"]}
ROSTER = ("rules", "paused_on", "activity", "refusals", "neighbourhoods", "roams")


def upgrade() -> None:
    for table, keys in SEARCH_KEYS.items():
        with op.batch_alter_table(table) as batch:
            batch.add_column(
                sa.Column("neighbourhood", sa.Integer(), nullable=False, server_default="0")
            )
            batch.drop_constraint(f"pk_{table}", type_="primary")
            batch.create_primary_key(f"pk_{table}", ["network_id", "neighbourhood", *keys])

    _create_owned("assignments", "stations")
    op.execute("INSERT INTO assignments SELECT id, assignments FROM networks")
    op.add_column("networks", sa.Column("cut_off_s", sa.Double()))
    op.add_column(
        "networks", sa.Column("neighbourhood_of", sa.JSON(), nullable=False, server_default="{}")
    )
    op.add_column(
        "networks",
        sa.Column("rounds_measured", sa.BigInteger(), nullable=False, server_default="0"),
    )
    op.execute(
        "UPDATE networks SET json_version = 3, rounds_measured = "
        "coalesce((SELECT rounds FROM searches WHERE network_id = networks.id), 0)"
    )
    _fill(_create_owned("rosters", *ROSTER))
    with op.batch_alter_table("networks") as batch:
        for column in ("assignments", "rules", "paused_on"):
            batch.drop_column(column)


def _create_owned(table: str, *json_columns: str) -> sa.Table:
    owner = op.f(f"fk_{table}_network_id")
    return op.create_table(
        table,
        sa.Column("network_id", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.JSON(), nullable=False) for name in json_columns),
        sa.ForeignKeyConstraint(["network_id"], ["networks.id"], name=owner, ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("network_id", name=op.f(f"pk_{table}")),
    )


def _fill(rosters: sa.Table) -> None:
    names = ("rules", "paused_on", "health", "neighbourhood_of")
    networks = sa.table("networks", sa.column("id"), *(sa.column(x, sa.JSON()) for x in names))
    aps = sa.table("access_points", sa.column("network_id"), sa.column("name"))
    connection = op.get_bind()
    for number, rules, paused_on, health, _ in connection.execute(sa.select(networks)).all():
        roster = {
            "network_id": number,
            "rules": rules,
            "paused_on": paused_on,
            "activity": health.pop("activity"),
            "refusals": health.pop("refusals"),
            "neighbourhoods": {"0": {"incomplete_since": health.pop("incomplete_since")}},
            "roams": {},
        }
        connection.execute(rosters.insert(), roster)
        own = connection.scalars(sa.select(aps.c.name).where(aps.c.network_id == number))
        changes = {"health": health, "neighbourhood_of": dict.fromkeys(own, 0)}
        connection.execute(networks.update().where(networks.c.id == number).values(changes))
