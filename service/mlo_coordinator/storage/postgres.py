"""PostgreSQL connections that keep no session state, so that a pooler may stand in between."""

import selectors
import time
from typing import TYPE_CHECKING, Any

from sqlalchemy import URL

from mlo_coordinator.storage.urls import postgres_parameters

if TYPE_CHECKING:
    from psycopg import Connection

# Without these, a peer that vanishes is noticed only after hours. A URL may override them.
_SOCKET = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 25_000,
}
_LONGEST_IDLE_S = 120


def connect_arguments(url: URL) -> dict[str, Any]:
    """A statement that was prepared in one transaction would be missing in the next."""
    return {**_SOCKET, **postgres_parameters(url), "prepare_threshold": None}


def set_up(timeout_s: float) -> str:
    """What every transaction begins with.

    The keepalives free the lock of a replica whose machine has died. Behind a pooler they reach
    only the pooler, and the idle time-out does that.
    """
    settings = {
        "lock_timeout": max(1, round(1000 * timeout_s)),
        "idle_in_transaction_session_timeout": 1000 * _LONGEST_IDLE_S,
        "tcp_keepalives_idle": 10,
        "tcp_keepalives_interval": 5,
        "tcp_keepalives_count": 3,
    }
    return "".join(f"SET LOCAL {name} = {value};" for name, value in settings.items())


def run_within(connection: "Connection[Any]", sql: str, timeout_s: float) -> None:
    """Statements without results, in one round trip. After an error the connection is unusable.

    A pooler with no server to spare queues its clients, and no setting of ours bounds that wait.
    """
    from psycopg import OperationalError, pq

    libpq, deadline = connection.pgconn, time.monotonic() + timeout_s
    libpq.send_query(sql.encode())
    with selectors.DefaultSelector() as selector:
        selector.register(libpq.socket, selectors.EVENT_READ)
        while True:
            while libpq.is_busy():
                if not selector.select(deadline - time.monotonic()):
                    raise TimeoutError
                libpq.consume_input()
            if (result := libpq.get_result()) is None:
                return
            if result.status != pq.ExecStatus.COMMAND_OK:
                raise OperationalError(result.get_error_message())
