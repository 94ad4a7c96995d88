"""A column of thousands of numbers that are rewritten every round, where JSON would be slow."""

import numpy as np
from sqlalchemy import Dialect, LargeBinary, TypeDecorator


class Doubles(TypeDecorator[list[float]]):
    """Little-endian IEEE 754, eight bytes each."""

    impl = LargeBinary
    cache_ok = True

    def process_bind_param(self, value: list[float] | None, dialect: Dialect) -> bytes | None:
        return None if value is None else np.array(value, "<f8").tobytes()

    def process_result_value(self, value: bytes | None, dialect: Dialect) -> list[float] | None:
        return None if value is None else np.frombuffer(value, "<f8").tolist()
