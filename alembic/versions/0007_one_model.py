"""One model for all controllers, one life cycle for changes, and a ledger for each lever."""

from typing import Any

import numpy as np
import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

Row = dict[str, Any]

MAC_PARAMETERS = 16
# The means and deviations of the new ones: interference, link switching and the uplink's signal.
NEW_MEANS, NEW_DEVIATIONS = [-0.7, 0.0, 0.0], [0.8, 0.12, 4.0]
SEARCH_REASONS = {
    "trial": ("trial", "The search is trying these links, to measure what they gain."),
    "chosen": ("search", "The search measured these links as the best for steady demand."),
    "paused": ("operator", "The operator paused the search on these links."),
}
BEST_SO_FAR = "search", "These are the best links that the search has measured so far."
HELD = "operator", "A seed holds it on these links."


def upgrade() -> None:
    steering = _create_owned(
        "steering",
        ("model", "links", "gains"),
        sa.Column("gain", sa.Double()),
        sa.Column("gain_high", sa.Double()),
        sa.Column("restricted", sa.JSON(), nullable=False),
    )
    graphs = _create_owned("interference_graphs", ("paths", "sighted"))
    estimates = _create_owned("survey_estimates", ("obss_load", "settled"))
    with op.batch_alter_table("channel_planning") as batch:
        batch.alter_column("setbacks", new_column_name="failures")
    op.add_column(
        "rosters", sa.Column("dead_links", sa.JSON(), nullable=False, server_default="{}")
    )
    connection, tables = op.get_bind(), sa.MetaData()
    tables.reflect(connection, only=lambda name, _: name in _READ)
    for network in connection.execute(tables.tables["networks"].select()).mappings().all():
        owner = {"network_id": network["id"]}
        own = {
            name: [*map(dict, connection.execute(table.select().filter_by(**owner)).mappings())]
            for name, table in tables.tables.items()
            if name != "networks"
        }
        one = {name: rows[0] if rows else {} for name, rows in own.items()}
        connection.execute(steering.insert(), owner | _steering(dict(network), one))
        connection.execute(graphs.insert(), owner | _graph(one, own["access_points"]))
        if findings := one["channel_findings"]:
            kept = {"obss_load": findings["outsiders"], "settled": findings["settled"]}
            connection.execute(estimates.insert(), owner | kept)
        neighbourhoods = one["rosters"].get("neighbourhoods", {})
        renamed = {n: _renamed(x, pace="stability") for n, x in neighbourhoods.items()}
        rosters = tables.tables["rosters"].update().filter_by(**owner)
        connection.execute(rosters.values(neighbourhoods=renamed))
        links = {ap["name"]: ap["topology"]["links"] for ap in own["access_points"]}
        for row in own["airtime_posteriors"]:
            posterior = (
                tables.tables["airtime_posteriors"].update().filter_by(**owner, key=row["key"])
            )
            connection.execute(posterior.values(_posterior(row, links.get(row["key"], []))))
    op.add_column(
        "access_points", sa.Column("tracks", sa.JSON(), nullable=False, server_default="{}")
    )
    op.add_column(
        "seeds", sa.Column("is_untried", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    op.drop_table("followers")
    op.drop_table("channel_findings")
    op.execute("UPDATE networks SET json_version = 4")


_READ = {
    *("networks", "assignments", "rosters", "access_points", "seeds"),
    *("followers", "airtime_posteriors", "channel_planning", "channel_findings"),
}


def _create_owned(table: str, json_columns: tuple[str, ...], *others: sa.Column) -> sa.Table:
    owner = op.f(f"fk_{table}_network_id")
    return op.create_table(
        table,
        sa.Column("network_id", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.JSON(), nullable=False) for name in json_columns),
        *others,
        sa.ForeignKeyConstraint(["network_id"], ["networks.id"], name=owner, ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("network_id", name=op.f(f"pk_{table}")),
    )


def _renamed(record: Row, **names: str) -> Row:
    return {names.get(key, key): value for key, value in record.items()}


def _steering(network: Row, rows: dict[str, Row]) -> Row:
    """The follower counted its own rounds, and its successors count the network's."""
    old = rows["followers"]
    demand = _renamed(
        old.get("demand", {}), discerning_aps="aps_with_reliable_backlog", ap_habits="ap_loads"
    )
    flows = demand.get("stations", {})
    demand["stations"] = {id_: _renamed(flow, habit="mean_load") for id_, flow in flows.items()}
    shift = network["round"] - demand.get("rounds", 0)
    mistakes = {
        station: {"count": x["mistakes"], "until_round": x["until_round"] + shift}
        for station, x in old.get("back_offs", {}).items()
    }
    return {
        "model": {"demand": demand, "estimate": _estimate(old.get("learning", {}))},
        "links": {
            "restrictions": _restrictions(network, rows, shift),
            "mistakes": mistakes,
            "predicted_mbps": old.get("predicted_mbps"),
        },
        "gains": {
            "ledger": {"blocks": [*map(_block, old.get("ledger", {}).get("blocks", ()))]},
            "origins": _origins(rows["channel_planning"].get("plan") or {}),
        },
        "gain": old.get("gain"),
        "gain_high": old.get("gain_high"),
        "restricted": old.get("restricted", {}),
    }


def _estimate(learning: Row) -> Row:
    """The model gains parameters. Those that the old ones had absorbed start without effect."""
    if "form" not in learning:
        return learning
    form = learning.pop("form")
    covariance = np.diag(np.square([0.0] * MAC_PARAMETERS + NEW_DEVIATIONS))
    covariance[:MAC_PARAMETERS, :MAC_PARAMETERS] = form["covariance"]
    return learning | {"mac": {"mean": form["mean"] + NEW_MEANS, "covariance": covariance.tolist()}}


def _posterior(row: Row, links: list[Row]) -> Row:
    """Whether a radio hears another is now known by the radio's place, whatever its channel."""
    names = row["names"]
    for place, link in enumerate(links):
        band, primary = link["channel"]["band"], link["channel"]["primary"]
        old, new = f"hearing {band}/{primary} ", f"hears {band}/{place} "
        names = [new + name.removeprefix(old) if name.startswith(old) else name for name in names]
    loading = np.frombuffer(row["loading"], "<f8").reshape(len(names), MAC_PARAMETERS)
    return {"names": names, "loading": np.pad(loading, ((0, 0), (0, len(NEW_MEANS)))).tobytes()}


def _restrictions(network: Row, rows: dict[str, Row], shift: int) -> Row:
    """The search's restrictions were not stored apart from the round's assignments."""
    seed, rules, found = rows["seeds"], rows["rosters"].get("rules", {}), {}
    held = {x["id"] for x in seed["stations"] if x["held"]} if seed.get("state") == "held" else ()
    given = {x["id"]: x for x in rows["assignments"].get("stations", ()) if x["restricted"]}
    for station, x in given.items():
        if not rules.get(station, {}).get("pinned_bands"):
            why = HELD if station in held else SEARCH_REASONS.get(network["mode"], BEST_SO_FAR)
            found[station] = {"ap": x["ap"], "link_ids": x["link_ids"], "progress": "done"}
            found[station] |= {"cause": why[0], "reason": why[1]}
    for station, x in rows["followers"].get("restrictions", {}).items():
        is_given = given.get(station, {}).get("link_ids") == x["link_ids"]
        found[station] = x | {"cause": "demand", "since_round": x["since_round"] + shift}
        found[station]["progress"] = "done" if is_given else "pending"
    return {station: x | {"station": station} for station, x in found.items()}


def _block(old: Row) -> Row:
    effect = [old["delivered_mbps"] - old["baseline_mbps"], 0, old["error_mbps"]]
    kept = {key: old[key] for key in ("rounds", "delivered_mbps")}
    return kept | {"effects": {"links": effect}}


def _origins(plan: Row) -> Row:
    has_moved = "done", "undo-pending", "undo-asked"
    moves = (move for move in plan.get("moves", ()) if move["progress"] in has_moved)
    return {f"{move['ap']}/{move['link_id']}": move["origin"] for move in moves}


def _graph(rows: dict[str, Row], aps: list[Row]) -> Row:
    """Signals were not stored. The next review of the scans brings them."""
    hearing = rows["followers"].get("vicinity", {}).get("hearing", {})
    edges = [
        (band, ap, other, chance)
        for band, by_ap in hearing.items()
        for ap, others in by_ap.items()
        for other, chance in others.items()
    ]
    bands = {
        f"{ap['name']}/{link['id']}": link["channel"]["band"]
        for ap in aps
        for link in ap["topology"]["links"]
    }
    for radio, others in rows["channel_findings"].get("hearing", {}).items():
        edges += [
            (bands[radio], radio.rpartition("/")[0], other.rpartition("/")[0], chance)
            for other, chance in others.items()
            if radio in bands
        ]
    paths: Row = {}
    for band, first, second, chance in sorted(edges, key=lambda edge: -edge[3]):
        for ap, other in ((first, second), (second, first)) if first != second else ():
            paths.setdefault(band, {}).setdefault(ap, {})[other] = [chance, -87.0]
    return {"paths": paths, "sighted": {band: sorted(by_ap) for band, by_ap in hearing.items()}}
