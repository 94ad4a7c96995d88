"""Liveness, history, findings, names, and tokens with roles."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

# An AP was last heard with its last stored report, or else when the open round began.
_FIRST_CONTACTS = """
INSERT INTO contacts (network_id, ap, heard_at, offline_at, gaps_s)
SELECT network_id, name, heard_at, heard_at + 360, '[]' FROM (
    SELECT a.network_id, a.name, coalesce(r.received_at, n.opened_at) AS heard_at
    FROM access_points a
    JOIN networks n ON n.id = a.network_id
    LEFT JOIN (
        SELECT network_id, ap, max(received_at) AS received_at FROM reports GROUP BY network_id, ap
    ) r ON r.network_id = a.network_id AND r.ap = a.name
) heard
"""
_STATION_COUNTS = """
UPDATE networks SET station_count = coalesce(
    (SELECT json_array_length(stations) FROM assignments WHERE network_id = networks.id), 0
)
"""


def upgrade() -> None:
    op.add_column("events", sa.Column("actor", sa.Text()))
    op.add_column("networks", _column("station_count", sa.Integer(), server_default="0"))
    op.execute(_STATION_COUNTS)
    _create_keyed(
        "contacts",
        [_column("ap", sa.Text())],
        _column("heard_at", sa.Double()),
        _column("offline_at", sa.Double()),
        _column("gaps_s", sa.JSON()),
    )
    op.execute(_FIRST_CONTACTS)
    _create_serial("observations", _column("kind", sa.Text()), _column("content", sa.Text()))
    _create_keyed(
        "monitors",
        [],
        _column("rolled_at", sa.Double()),
        _column("round", sa.BigInteger()),
        _column("summary", sa.Text()),
        _column("reporters", sa.JSON()),
        _column("memory", sa.Text()),
    )
    _create_keyed(
        "history_blocks",
        [
            _column("scope", sa.Text()),
            _column("subject", sa.Text()),
            _column("start", sa.BigInteger()),
            _column("part", sa.Text()),
        ],
        _column("samples", sa.LargeBinary()),
    )
    _create_serial(
        "findings",
        _column("kind", sa.Text()),
        sa.Column("subject", sa.Text()),
        sa.Column("ap", sa.Text()),
        _column("since", sa.Double()),
        _column("until", sa.Double()),
        _column("figures", sa.JSON()),
        _column("labels", sa.JSON()),
    )
    _create_keyed(
        "marks",
        [_column("subject", sa.Text()), _column("id", sa.BigInteger())],
        _column("at", sa.Double()),
        _column("kind", sa.Text()),
        sa.Column("code", sa.Text()),
        _column("message", sa.Text()),
    )
    _create_keyed("given_names", [_column("device", sa.Text())], _column("name", sa.Text()))
    _create_keyed(
        "past_clients",
        [_column("id", sa.Text())],
        _column("ap", sa.Text()),
        _column("last_seen", sa.Double()),
        sa.Column("host_name", sa.Text()),
        _column("is_dual_band", sa.Boolean()),
        _column("folded", sa.Text()),
    )
    op.create_table(
        "tokens",
        _column("id", sa.Text()),
        _column("digest", sa.Text()),
        _column("name", sa.Text()),
        _column("role", sa.Text()),
        sa.Column("networks", sa.JSON()),
        _column("issued_at", sa.Double()),
        sa.PrimaryKeyConstraint("id", name="pk_tokens"),
        sa.UniqueConstraint("digest", name="uq_tokens_digest"),
    )


def _column(name: str, kind: sa.types.TypeEngine, **options: str) -> sa.Column:
    return sa.Column(name, kind, nullable=False, **options)


def _owner(table: str) -> sa.Column:
    owner = sa.ForeignKey("networks.id", name=f"fk_{table}_network_id", ondelete="CASCADE")
    return sa.Column("network_id", sa.Integer(), owner, nullable=False)


def _create_keyed(table: str, key: list[sa.Column], *columns: sa.Column) -> None:
    primary = sa.PrimaryKeyConstraint("network_id", *(x.name for x in key), name=f"pk_{table}")
    op.create_table(table, _owner(table), *key, *columns, primary)


def _create_serial(table: str, *columns: sa.Column) -> None:
    serial = _column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"))
    primary = sa.PrimaryKeyConstraint("id", name=f"pk_{table}")
    op.create_table(table, serial, _owner(table), *columns, primary)
    op.create_index(f"ix_{table}_network_id", table, ["network_id"])
