"""The tokens of people and their programs. Those of APs belong to a network."""

from sqlalchemy import JSON, Column, Double, Table, Text

from mlo_coordinator.storage.tables.columns import metadata

tokens = Table(
    "tokens",
    metadata,
    Column("id", Text, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("networks", JSON(none_as_null=True)),
    Column("issued_at", Double, nullable=False),
)
