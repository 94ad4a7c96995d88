"""A central WiFi 7 coordinator that learns which links each station should use.

The names in `__all__` are the stable Python API. Each is imported on first use, so that a client
loads none of the server's libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mlo_coordinator.api.app import create_app
    from mlo_coordinator.bench.method import Method
    from mlo_coordinator.client import ApiError, Client
    from mlo_coordinator.schemas.channel_plans import ChannelRule
    from mlo_coordinator.schemas.commands import SettingsChange, StationRule
    from mlo_coordinator.schemas.reports import Report
    from mlo_coordinator.schemas.topology import Topology
    from mlo_coordinator.settings import Settings
    from mlo_coordinator.wifi.network import Allocation, Measurement, Network

__all__ = [
    "Allocation",
    "ApiError",
    "ChannelRule",
    "Client",
    "Measurement",
    "Method",
    "Network",
    "Report",
    "Settings",
    "SettingsChange",
    "StationRule",
    "Topology",
    "create_app",
]

_MODULES = {
    "Allocation": "wifi.network",
    "ApiError": "client",
    "ChannelRule": "schemas.channel_plans",
    "Client": "client",
    "Measurement": "wifi.network",
    "Method": "bench.method",
    "Network": "wifi.network",
    "Report": "schemas.reports",
    "Settings": "settings",
    "SettingsChange": "schemas.commands",
    "StationRule": "schemas.commands",
    "Topology": "schemas.topology",
    "create_app": "api.app",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
