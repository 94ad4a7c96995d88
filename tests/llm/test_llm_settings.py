import pytest

from mlo_coordinator import Settings
from mlo_coordinator.errors import SetupError
from mlo_coordinator.llm.settings import LlmSettings
from mlo_coordinator.settings import load_settings
from tests.llm.stand_in import KEY, MODEL

pytestmark = pytest.mark.usefixtures("llm")


def test_the_usual_variables_are_read_and_never_shown(llm, monkeypatch):
    monkeypatch.setenv("OPENAI_API_KEY", f"{KEY}\n")
    monkeypatch.setenv("OPENAI_BASE_URL", llm.url)
    monkeypatch.setenv("MLO_LLM_MODEL", MODEL)
    monkeypatch.setenv("MLO_LLM_TIMEOUT_S", "5")
    monkeypatch.setenv("MLO_LLM_MAX_CONCURRENT_CALLS", "2")
    monkeypatch.setenv("MLO_LLM_JSON_SCHEMA", "false")
    settings = load_settings()
    assert settings.llm == llm.settings(timeout_s=5, max_concurrent_calls=2, json_schema=False)
    llm.assert_not_named_in(f"{settings!r} {settings.llm!r}")


def test_empty_variables_mean_no_llm(monkeypatch):
    for name in ("OPENAI_API_KEY", "OPENAI_BASE_URL", "MLO_LLM_MODEL"):
        monkeypatch.setenv(name, "")
    assert load_settings().llm == LlmSettings()


def test_an_argument_overrides_the_environment(monkeypatch):
    monkeypatch.setenv("OPENAI_API_KEY", "another")
    assert Settings(openai_api_key=KEY).llm.api_key == KEY


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("OPENAI_API_KEY", "sécret"),
        ("OPENAI_BASE_URL", "localhost:8080/v1"),
        ("MLO_LLM_TIMEOUT_S", "inf"),
        ("MLO_LLM_MAX_CONCURRENT_CALLS", "-3"),
    ],
)
def test_a_bad_value_is_named_but_not_repeated(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(SetupError, match=f"^{name}: ") as raised:
        load_settings()
    assert value not in str(raised.value)
