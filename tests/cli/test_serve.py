import pytest
import uvicorn

from mlo_coordinator.cli import main


@pytest.fixture(autouse=True)
def bound(monkeypatch, tmp_path):
    """The hosts that would have been served. Nothing here opens a socket."""
    hosts = []
    monkeypatch.setattr(uvicorn, "run", lambda *_, host, **__: hosts.append(host))
    monkeypatch.chdir(tmp_path)
    return hosts


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "coordinator.example"])
def test_serving_beyond_loopback_needs_a_token(host, bound, monkeypatch, capsys):
    assert main(["serve", "--host", host]) == 1
    assert "set MLO_OPERATOR_TOKEN" in capsys.readouterr().err
    assert bound == []
    monkeypatch.setenv("MLO_OPERATOR_TOKEN", "secret")
    assert main(["serve", "--host", host]) == 0
    assert bound == [host]


@pytest.mark.parametrize("host", ["127.0.0.1", "::1", "localhost"])
def test_loopback_needs_no_setting_at_all(host, bound, tmp_path):
    assert main(["serve", "--host", host]) == 0
    assert bound == [host]
    assert (tmp_path / "mlo-coordinator.db").exists()


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("MLO_DATABSE_URL", "sqlite:///mlo.db", "the nearest is MLO_DATABASE_URL"),
        ("MLO_DATABASE_URL", "sqlite:///notes.txt", "not a database"),
    ],
)
def test_a_bad_setting_ends_in_one_line(name, value, message, tmp_path, monkeypatch, capsys):
    (tmp_path / "notes.txt").write_text("These are not tables. " * 20)
    monkeypatch.setenv(name, value)
    assert main(["serve"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_a_bad_option_is_named(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["serve", "--port", "70000"])
    assert "--port: '70000' is not a whole number from 0 to 65535" in capsys.readouterr().err
