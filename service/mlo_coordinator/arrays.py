"""Short names for the array types in signatures."""

from typing import Annotated, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import GetPydanticSchema
from pydantic_core.core_schema import any_schema

T = TypeVar("T")

Floats = NDArray[np.floating]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

Stored = Annotated[T, GetPydanticSchema(lambda _type, _handler: any_schema())]
"""A flat array in a record, which goes to its column as it is."""
