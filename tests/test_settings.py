import pytest

from mlo_coordinator.errors import SetupError
from mlo_coordinator.settings import load_settings


def test_settings_come_from_the_environment_and_empty_means_unset(monkeypatch):
    monkeypatch.setenv("MLO_DATABASE_URL", "sqlite:///other.db")
    monkeypatch.setenv("MLO_OPERATOR_TOKEN", "")
    settings = load_settings()
    assert (settings.database_url, settings.operator_token) == ("sqlite:///other.db", None)


@pytest.mark.parametrize(
    ("name", "nearest"),
    [("MLO_OPERATER_TOKEN", "MLO_OPERATOR_TOKEN"), ("MLO_DATABASE", "MLO_DATABASE_URL")],
)
def test_a_misspelt_variable_is_refused(monkeypatch, name, nearest):
    monkeypatch.setenv(name, "anything")
    with pytest.raises(SetupError, match=f"^{name} is not a setting; the nearest is {nearest}$"):
        load_settings()


def test_the_variables_of_a_kubernetes_service_are_not_misspellings(monkeypatch):
    plain = load_settings()
    monkeypatch.setenv("MLO_COORDINATOR_SERVICE_HOST", "127.0.0.1")
    monkeypatch.setenv("MLO_COORDINATOR_PORT", "tcp://127.0.0.1:8000")
    monkeypatch.setenv("MLO_COORDINATOR_PORT_8000_TCP_PROTO", "tcp")
    assert load_settings() == plain


def test_a_token_from_a_file_loses_its_newline_and_is_never_shown(monkeypatch):
    monkeypatch.setenv("MLO_OPERATOR_TOKEN", "hunter2\n")
    settings = load_settings()
    assert settings.operator_token.get_secret_value() == "hunter2"
    assert "hunter2" not in repr(settings)


@pytest.mark.parametrize("token", [" ", "two\nlines", "pässword"])
def test_a_token_that_no_header_can_carry_is_refused(monkeypatch, token):
    monkeypatch.setenv("MLO_OPERATOR_TOKEN", token)
    with pytest.raises(SetupError, match=r"MLO_OPERATOR_TOKEN: .*ASCII"):
        load_settings()
