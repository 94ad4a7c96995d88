"""The metadata that every table joins, and the columns that several have."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import (
    Column,
    Dialect,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    TypeDecorator,
)


class PackedNumbers(TypeDecorator[NDArray[Any]]):
    """A flat NumPy array as its bytes: JSON is slow for thousands of numbers in every round."""

    impl = LargeBinary
    cache_ok = True

    def __init__(self, dtype: str) -> None:
        super().__init__()
        self.dtype = dtype

    def process_bind_param(self, value: NDArray[Any] | None, dialect: Dialect) -> bytes | None:
        return None if value is None else np.asarray(value, self.dtype).tobytes()

    def process_result_value(self, value: bytes | None, dialect: Dialect) -> NDArray[Any]:
        return np.frombuffer(value or b"", self.dtype)


metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)


def network_id() -> Column[int]:
    owner = ForeignKey("networks.id", ondelete="CASCADE")
    return Column("network_id", Integer, owner, primary_key=True)


def neighbourhood() -> Column[int]:
    return Column("neighbourhood", Integer, primary_key=True, server_default="0")
