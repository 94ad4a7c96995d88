"""The schema. The migrations in alembic/ build it, and a test holds the two together.

Columns carry the names of the fields of the record that a row stores. Times are Unix seconds.
"""

from mlo_coordinator.storage.tables import (
    access,
    channels,
    clients,
    history,
    model,
    monitoring,
    network,
    search,
)
from mlo_coordinator.storage.tables.columns import metadata

__all__ = [
    "JSON_VERSION",
    "access",
    "channels",
    "clients",
    "history",
    "metadata",
    "model",
    "monitoring",
    "network",
    "search",
]

JSON_VERSION = 4
"""Raise it, with a migration, whenever a key of stored JSON is renamed or changes its meaning."""
