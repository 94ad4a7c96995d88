"""The process's settings, from `MLO_*` environment variables."""

import difflib
import os
import re

from pydantic import SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from mlo_coordinator.errors import SetupError

_PREFIX = "MLO_"
# Kubernetes sets these for every Service whose name starts with "mlo".
_SERVICE_LINK = re.compile(
    r".*_(SERVICE_HOST|SERVICE_PORT(_\w+)?|PORT_\d+_\w+)=.*|.*_PORT=\w+://.*"
)


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_ignore_empty=True, frozen=True)

    database_url: str = "sqlite:///mlo-coordinator.db"
    operator_token: SecretStr | None = None


def load_settings() -> Settings:
    """Read the environment, refusing an `MLO_*` variable that would otherwise be ignored."""
    known = [name.upper() for name in Settings.model_fields]
    for name, value in os.environ.items():
        setting = name.upper().removeprefix(_PREFIX)
        ours = name.upper().startswith(_PREFIX) and not _SERVICE_LINK.fullmatch(f"{name}={value}")
        if ours and setting not in known:
            nearest = difflib.get_close_matches(setting, known, n=1, cutoff=0)[0]
            raise SetupError(f"{name} is not a setting; the nearest is {_PREFIX}{nearest}")
    try:
        return Settings()
    except ValidationError as error:
        faults = (f"{_PREFIX}{str(e['loc'][0]).upper()}: {e['msg']}" for e in error.errors())
        raise SetupError("; ".join(faults)) from None
