"""The service under load, on the kind of database that MLO_DATABASE_URL names."""

import asyncio
import os
import sys

from threadpoolctl import threadpool_limits

from mlo_coordinator.bench.floor.options import FloorBench, chosen
from mlo_coordinator.bench.load import floors, limits, ratios
from mlo_coordinator.bench.load.fleet import fleet
from mlo_coordinator.bench.load.servers import coordinator_server, scratch_database
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.errors import SetupError
from mlo_coordinator.settings import load_settings
from mlo_coordinator.storage.migrate import migrate

PARTS = {
    "optuna": ratios.against_optuna,
    "polls": ratios.against_an_empty_route,
    "age": ratios.against_its_youth,
    "floors": floors.against_a_smaller_floor,
    "saturated": ratios.against_a_smaller_network,
    "limits": limits.at_the_limits,
    "fleet": fleet,
}


def load(bench: Bench) -> list[Table]:
    """One worker's speed over HTTP. `--layouts` sets the number of networks; `--case` picks."""
    if sys.platform != "linux":
        raise SetupError("the load benchmark needs Linux, for a worker's processor time")
    tables, parts = [], chosen("case", FloorBench.of(bench).cases, PARTS)
    with scratch_database(load_settings().database_url) as database, threadpool_limits(1):
        migrate(database)
        with coordinator_server(database) as server:
            for part in parts.values():
                table = asyncio.run(part(bench, Coordinator(database), server))
                where = f"{database.url.get_backend_name()}, load average {os.getloadavg()[0]:.1f}"
                tables.append(Table(f"{table.title}: {where}", table.rows))
        database.close()
    return tables
