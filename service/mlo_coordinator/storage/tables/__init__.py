"""The schema. The migrations in alembic/ build it, and a test holds the two together.

Columns carry the names of the fields of the record that a row stores. Times are Unix seconds.
"""

from mlo_coordinator.storage.tables import channels, clients, history, model, network, search
from mlo_coordinator.storage.tables.columns import metadata

__all__ = [
    "JSON_VERSION",
    "channels",
    "clients",
    "history",
    "metadata",
    "model",
    "network",
    "search",
]

JSON_VERSION = 4
"""Raise it, with a migration, whenever a key of stored JSON is renamed or changes its meaning."""
