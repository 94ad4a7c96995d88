import pytest

from mlo_coordinator.errors import SetupError
from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.migrate import migrate
from tests.support import database_of, refusing_port, serving


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("mlo.db", "is not a URL like"),
        ("postgresql://host:port/mlo", "is not a URL like"),
        ("sqlite://data/mlo.db", "sqlite:///"),
        ("sqlite://", "must name a file"),
        ("sqlite:///:memory:", "must name a file"),
        ("mysql://host/mlo", "use sqlite or postgresql"),
        ("postgresql+asyncpg://host/mlo", "use sqlite or postgresql"),
        ("postgresql+psycog://host/mlo", "use sqlite or postgresql"),
    ],
)
def test_an_unusable_url_is_explained(url, message):
    with pytest.raises(SetupError, match=message):
        Database(url)


def test_an_unreachable_database_is_named_without_its_password(tmp_path):
    with pytest.raises(SetupError, match=r"cannot use the database .*missing/mlo\.db"):
        migrate(Database(f"sqlite:///{tmp_path}/missing/mlo.db"))
    with refusing_port() as port, pytest.raises(SetupError, match=f"127.0.0.1:{port}") as refused:
        migrate(Database(f"postgres://mlo:hunter2@127.0.0.1:{port}/mlo"))
    assert "hunter2" not in str(refused.value)


def test_sqlite_serves_with_durable_commits_and_foreign_keys(tmp_path):
    with serving(f"sqlite:///{tmp_path}/mlo.db") as http, database_of(http).reading() as connection:
        pragmas = ("journal_mode", "synchronous", "foreign_keys")
        assert [connection.exec_driver_sql(f"PRAGMA {p}").scalar() for p in pragmas] == [
            "wal",
            2,
            1,
        ]


def test_a_name_that_no_network_has_gets_no_lock_file(tmp_path):
    with serving(f"sqlite:///{tmp_path}/mlo.db") as http:
        http.put("/v1/networks/office")
        for name in ("office", "shop", "depot"):
            http.post(f"/v1/networks/{name}/aps/lobby/ready", json={"round": 0})
            http.delete(f"/v1/networks/{name}/aps/lobby")
    assert len(list((tmp_path / "mlo.db-locks").iterdir())) == 1
