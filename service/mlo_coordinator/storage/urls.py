"""Reading MLO_DATABASE_URL."""

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from mlo_coordinator.errors import SetupError

_POSTGRES = "postgresql+psycopg"
_POSTGRES_SCHEMES = ("postgres", "postgresql", _POSTGRES)
_NO_URL = "MLO_DATABASE_URL is not a URL like sqlite:///mlo.db or postgresql://user@host/mlo"


def parse(text: str) -> URL:
    """A PostgreSQL URL means what it means to libpq.

    One that libpq cannot use, such as with a bare slash in its password, is read by SQLAlchemy.
    """
    scheme, is_url, rest = text.strip().partition("://")
    is_postgres = scheme in _POSTGRES_SCHEMES if is_url else "=" in text
    if is_postgres and (url := _as_libpq_reads(f"postgresql://{rest}" if is_url else text)):
        return url
    try:
        url = make_url(text.strip())
    except (ArgumentError, ValueError):
        raise SetupError(_NO_URL) from None
    if is_postgres:
        return url.set(drivername=_POSTGRES)
    if url.drivername not in ("sqlite", "sqlite+pysqlite"):
        raise SetupError(f"MLO_DATABASE_URL names {url.drivername}; use sqlite or postgresql")
    if url.host or url.port or url.username:
        raise SetupError("MLO_DATABASE_URL needs three slashes before a path: sqlite:///mlo.db")
    if url.database in (None, "", ":memory:"):
        raise SetupError("MLO_DATABASE_URL must name a file: reports in memory would be lost")
    return url


def postgres_parameters(url: URL) -> dict[str, str]:
    """libpq's. SQLAlchemy also lets `host=name:port` be repeated."""
    named = {"host": url.host, "port": url.port, "dbname": url.database}
    named |= {"user": url.username, "password": url.password}
    found = {key: str(value) for key, value in named.items() if value}
    found |= {key: ",".join(values) for key, values in url.normalized_query.items()}
    hosts = [host.partition(":") for host in url.normalized_query.get("host", ())]
    if any(port.isdigit() for _, _, port in hosts):
        names, _, ports = map(",".join, zip(*hosts, strict=True))
        found |= {"host": names, "port": ports}
    return found


def without_secrets(url: URL) -> str:
    place = {key: url.query[key] for key in ("host", "port", "service") if key in url.query}
    return url.set(query=place).render_as_string(hide_password=True)


def _as_libpq_reads(text: str) -> URL | None:
    try:
        from psycopg import ProgrammingError
        from psycopg.conninfo import conninfo_to_dict
    except ModuleNotFoundError as error:
        message = f"the driver {error.name} is missing: install the [postgres] extra"
        raise SetupError(message) from error
    try:
        given = {key: str(value) for key, value in conninfo_to_dict(text).items()}
    except (ProgrammingError, UnicodeError):
        return None
    host, port = given.get("host", ""), given.get("port", "")
    has_split_a_password = "@" in host[1:] or ("@" in given.get("dbname", "") and "%40" not in text)
    if has_split_a_password or host.count(":") == 1 or port.strip("0123456789,"):
        return None
    if given.get("options", "").startswith("-c+"):
        return None
    is_one_server = host and not ("," in host or "," in port or host[0] in "/@")
    return URL.create(
        _POSTGRES,
        username=given.pop("user", None),
        password=given.pop("password", None),
        host=given.pop("host") if is_one_server else None,
        port=int(given.pop("port", 0) or 0) or None if is_one_server else None,
        database=given.pop("dbname", None),
        query=given,
    )
