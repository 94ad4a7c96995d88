"""Networks, rounds and searches."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "networks",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("round", sa.BigInteger(), nullable=False),
        sa.Column("opened_at", sa.Double(), nullable=False),
        sa.Column("phase", sa.Text(), nullable=False),
        sa.Column("assignments", sa.JSON(), nullable=False),
        sa.Column("assignments_digest", sa.Text(), nullable=False),
        sa.Column("due_at", sa.Double(), nullable=True),
        sa.Column("mode", sa.Text(), nullable=False),
        sa.Column("ready", sa.JSON(), nullable=False),
        sa.Column("paused_on", sa.JSON(), nullable=False),
        sa.Column("rules", sa.JSON(), nullable=False),
        sa.Column("conditions", sa.JSON(), nullable=False),
        sa.Column("event_count", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_networks")),
        sa.UniqueConstraint("name", name=op.f("uq_networks_name")),
    )
    op.create_table(
        "access_points",
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("topology", sa.JSON(), nullable=False),
        sa.Column("arrivals", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["network_id"],
            ["networks.id"],
            name=op.f("fk_access_points_network_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("network_id", "name", name=op.f("pk_access_points")),
    )
    op.create_table(
        "ap_tokens",
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("ap", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("issued_at", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["network_id"],
            ["networks.id"],
            name=op.f("fk_ap_tokens_network_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("network_id", "ap", name=op.f("pk_ap_tokens")),
        sa.UniqueConstraint("digest", name=op.f("uq_ap_tokens_digest")),
    )
    op.create_table(
        "beliefs",
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("unit_mbps", sa.Double(), nullable=False),
        sa.Column("effects", sa.LargeBinary(), nullable=False),
        sa.Column("information", sa.LargeBinary(), nullable=False),
        sa.Column("departed", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["network_id"], ["networks.id"], name=op.f("fk_beliefs_network_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("network_id", "key", name=op.f("pk_beliefs")),
    )
    op.create_table(
        "events",
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("id", sa.BigInteger(), nullable=False),
        sa.Column("at", sa.Double(), nullable=False),
        sa.Column("round", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=True),
        sa.Column("message", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["network_id"], ["networks.id"], name=op.f("fk_events_network_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("network_id", "id", name=op.f("pk_events")),
    )
    op.create_table(
        "reports",
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("round", sa.BigInteger(), nullable=False),
        sa.Column("ap", sa.Text(), nullable=False),
        sa.Column("received_at", sa.Double(), nullable=False),
        sa.Column("duration_s", sa.Double(), nullable=True),
        sa.Column("stations", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["network_id"], ["networks.id"], name=op.f("fk_reports_network_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("network_id", "round", "ap", name=op.f("pk_reports")),
    )
    op.create_table(
        "rounds",
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("round", sa.BigInteger(), nullable=False),
        sa.Column("opened_at", sa.Double(), nullable=False),
        sa.Column("closed_at", sa.Double(), nullable=False),
        sa.Column("ending", sa.Text(), nullable=False),
        sa.Column("link_ids", sa.JSON(), nullable=False),
        sa.Column("station_mbps", sa.JSON(), nullable=False),
        sa.Column("throughput_mbps", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["network_id"], ["networks.id"], name=op.f("fk_rounds_network_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("network_id", "round", name=op.f("pk_rounds")),
    )
    op.create_table(
        "searches",
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("rounds", sa.BigInteger(), nullable=False),
        sa.Column("trial", sa.JSON(), nullable=False),
        sa.Column("trial_path", sa.JSON(), nullable=False),
        sa.Column("settled", sa.JSON(), nullable=False),
        sa.Column("verdict", sa.JSON(), nullable=False),
        sa.Column("repeats", sa.BigInteger(), nullable=False),
        sa.Column("squared_deviations", sa.Double(), nullable=False),
        sa.Column("shortlist", sa.JSON(), nullable=False),
        sa.Column("planted", sa.BigInteger(), nullable=False),
        sa.Column("suggestion", sa.JSON(), nullable=False),
        sa.Column("hold", sa.JSON(), nullable=False),
        sa.Column("incumbent", sa.JSON(), nullable=False),
        sa.Column("spent", sa.BigInteger(), nullable=True),
        sa.Column("drifts", sa.BigInteger(), nullable=False),
        sa.Column("watch", sa.JSON(), nullable=False),
        sa.Column("demand", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["network_id"], ["networks.id"], name=op.f("fk_searches_network_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("network_id", name=op.f("pk_searches")),
    )
    op.create_table(
        "seeds",
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("round", sa.BigInteger(), nullable=False),
        sa.Column("auto_release", sa.Boolean(), nullable=False),
        sa.Column("stations", sa.JSON(), nullable=False),
        sa.Column("model", sa.Text(), nullable=True),
        sa.Column("prompt_tokens", sa.BigInteger(), nullable=True),
        sa.Column("completion_tokens", sa.BigInteger(), nullable=True),
        sa.Column("reasoning", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["network_id"], ["networks.id"], name=op.f("fk_seeds_network_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("network_id", name=op.f("pk_seeds")),
    )
    op.create_table(
        "tree_leaves",
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("allocation", sa.JSON(), nullable=False),
        sa.Column("utility", sa.JSON(), nullable=False),
        sa.Column("last_round", sa.BigInteger(), nullable=False),
        sa.Column("station_mbps", sa.JSON(), nullable=False),
        sa.Column("link_mbps", sa.JSON(), nullable=False),
        sa.Column("saturated", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["network_id"],
            ["networks.id"],
            name=op.f("fk_tree_leaves_network_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("network_id", "key", name=op.f("pk_tree_leaves")),
    )
    op.create_table(
        "tree_nodes",
        sa.Column("network_id", sa.Integer(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("children", sa.JSON(), nullable=False),
        sa.Column("rollout", sa.JSON(), nullable=False),
        sa.Column("duels", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["network_id"],
            ["networks.id"],
            name=op.f("fk_tree_nodes_network_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("network_id", "key", name=op.f("pk_tree_nodes")),
    )
