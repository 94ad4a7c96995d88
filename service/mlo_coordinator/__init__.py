"""A central WiFi 7 coordinator that learns which links each station should use.

The names in `__all__` are the stable Python API. Everything else is internal.
"""

from mlo_coordinator.api.app import create_app
from mlo_coordinator.api.report_body import Report
from mlo_coordinator.api.settings_body import SettingsChange
from mlo_coordinator.api.topology_body import Topology
from mlo_coordinator.client import ApiError, Client
from mlo_coordinator.settings import Settings

__all__ = ["ApiError", "Client", "Report", "Settings", "SettingsChange", "Topology", "create_app"]
