"""The process's settings, from `MLO_*` environment variables and the usual two `OPENAI_*`."""

import difflib
import os
import re
from typing import Annotated, Literal

from pydantic import AfterValidator, AnyHttpUrl, BeforeValidator, Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from mlo_coordinator.errors import SetupError
from mlo_coordinator.llm.settings import OPENAI_URL, LlmSettings
from mlo_coordinator.storage.database import DEFAULT_CONNECTIONS, DEFAULT_TIMEOUT_S
from mlo_coordinator.storage.retention import Retention

_PREFIX = "MLO_"
_CALLERS_SETTINGS = ("AP_TOKEN", "TOKEN")
# Kubernetes sets these for every Service whose name starts with "mlo".
_SERVICE_LINK = re.compile(
    r".*_(SERVICE_HOST|SERVICE_PORT(_\w+)?|PORT_\d+_\w+)=.*|.*_PORT=\w+://.*"
)


def _header_safe(secret: SecretStr) -> SecretStr:
    """A secret that was read from a file often ends in a newline."""
    text = secret.get_secret_value().strip()
    if not (text and text.isascii() and text.isprintable()):
        raise ValueError("must be one line of printable ASCII")
    return SecretStr(text)


def _http_url(secret: SecretStr) -> SecretStr:
    try:
        return SecretStr(str(AnyHttpUrl(secret.get_secret_value())))
    except ValidationError:
        raise ValueError("must be an http:// or https:// URL") from None


_Token = Annotated[SecretStr, AfterValidator(_header_safe)]
_SecretUrl = Annotated[SecretStr, AfterValidator(_http_url)]
_Level = Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=_PREFIX,
        env_ignore_empty=True,
        frozen=True,
        hide_input_in_errors=True,
        validate_by_name=True,
    )

    database_url: str = Field("sqlite:///mlo-coordinator.db", repr=False)
    database_connections: int = Field(DEFAULT_CONNECTIONS, ge=1, le=40)
    database_timeout_s: float = Field(DEFAULT_TIMEOUT_S, ge=0.01, le=3600)
    operator_token: _Token | None = None
    operator_requests_per_s: float = Field(1000, ge=0.1, allow_inf_nan=False)
    ap_requests_per_s: float = Field(50, ge=0.1, allow_inf_nan=False)
    keep_rounds: int = Field(Retention.rounds, ge=1, le=10**12)
    keep_events: int = Field(Retention.events, ge=1, le=10**12)
    keep_history_days: float = Field(Retention.history_days, ge=0.01, le=3660)
    metrics_by_network: bool = False
    log_level: _Level = "info"

    llm_model: str | None = None
    llm_timeout_s: float = Field(LlmSettings.timeout_s, gt=0, allow_inf_nan=False)
    llm_max_concurrent_calls: int = Field(LlmSettings.max_concurrent_calls, ge=1)
    llm_json_schema: bool = LlmSettings.json_schema
    openai_api_key: _Token | None = Field(None, validation_alias="OPENAI_API_KEY")
    openai_base_url: _SecretUrl = Field(SecretStr(OPENAI_URL), validation_alias="OPENAI_BASE_URL")

    @property
    def retention(self) -> Retention:
        """A number of rounds that the operator has set holds however large they are."""
        is_set = "keep_rounds" in self.model_fields_set
        return Retention(
            rounds=self.keep_rounds,
            readings=None if is_set else Retention.readings,
            events=self.keep_events,
            history_days=self.keep_history_days,
        )

    @property
    def llm(self) -> LlmSettings:
        return LlmSettings(
            model=self.llm_model,
            api_key=self.openai_api_key.get_secret_value() if self.openai_api_key else None,
            base_url=self.openai_base_url.get_secret_value(),
            timeout_s=self.llm_timeout_s,
            max_concurrent_calls=self.llm_max_concurrent_calls,
            json_schema=self.llm_json_schema,
        )


def load_settings() -> Settings:
    """Read the environment, refusing an `MLO_*` variable that would otherwise be ignored."""
    known = [*(name.upper() for name in Settings.model_fields), *_CALLERS_SETTINGS]
    for name, value in os.environ.items():
        setting = name.upper().removeprefix(_PREFIX)
        ours = name.upper().startswith(_PREFIX) and not _SERVICE_LINK.fullmatch(f"{name}={value}")
        if ours and setting not in known:
            nearest = difflib.get_close_matches(setting, known, n=1, cutoff=0)[0]
            raise SetupError(f"{name} is not a setting; the nearest is {_PREFIX}{nearest}")
    try:
        return Settings()
    except ValidationError as error:
        faults = (f"{_variable(str(e['loc'][0]))}: {e['msg']}" for e in error.errors())
        raise SetupError("; ".join(faults)) from None


def _variable(field: str) -> str:
    """Pydantic names a field that has an alias by the alias, which is the whole variable."""
    return f"{_PREFIX}{field.upper()}" if field in Settings.model_fields else field
