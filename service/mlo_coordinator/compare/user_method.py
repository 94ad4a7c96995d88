"""A user's own method: finding its class, and naming the cause when it misbehaves."""

import inspect
import operator
import random
import sys
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import reduce
from importlib import import_module
from pathlib import Path
from reprlib import repr as brief
from typing import Any

import numpy as np

from mlo_coordinator.errors import SetupError
from mlo_coordinator.wifi.network import Allocation, LinkSet, Measurement, Network, Station

_REQUIRED = ("ask", "tell", "recommendation")


def load(reference: str) -> Callable[..., Any]:
    """The class or function that `my.module:Name`, `my.module.Name` or `my/file.py:Name` means."""
    source, _, name = reference.rpartition(":" if ":" in reference else ".")
    if not (source and name) or (name == "py" and ":" not in reference):
        raise SetupError(f"--method {reference} needs a module and a class: my.module:MyClass")
    module = _imported(reference, source)
    try:
        found: object = reduce(getattr, name.split("."), module)
    except AttributeError:
        classes = inspect.getmembers(module, inspect.isclass)
        own = [label for label, member in classes if member.__module__ == module.__name__]
        where = getattr(module, "__file__", None) or source
        listed = f"; it defines {', '.join(own)}" if own else ""
        raise SetupError(f"{reference}: {where} has no {name!r}{listed}") from None
    if not callable(found):
        raise SetupError(f"{reference} is {brief(found)}, not a class")
    return found


def _imported(reference: str, source: str) -> Any:
    folder, name = Path.cwd(), source
    if source.endswith(".py"):
        path = Path(source).expanduser().absolute()
        if not path.is_file():
            raise SetupError(f"{reference}: there is no file {path}")
        folder, name = path.parent, path.stem
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    with _blamed(reference, "while it was imported"):
        try:
            return import_module(name)
        except ModuleNotFoundError as error:
            if not f"{name}.".startswith(f"{error.name}."):
                raise  # The module is there, and one that it imports is not.
    raise SetupError(f"{reference}: no module {name!r} is in {folder}, or installed")


class UserMethod:
    """Plays a user's class as a `Method`, and checks everything that it returns."""

    def __init__(self, reference: str, network: Network, seed: int) -> None:
        self._reference, self._network, self._seed = reference, network, seed
        self._round = 0
        make = load(reference)
        # A class that uses the global generators is then as repeatable as one that uses its seed.
        random.seed(seed)
        np.random.seed(seed)
        with _blamed(reference, "when it was called with (network, seed)"):
            self._method = make(network, seed)
        if missing := [x for x in _REQUIRED if not callable(getattr(self._method, x, None))]:
            raise SetupError(
                f"{reference} has no {' or '.join(f'{name}()' for name in missing)}; a method "
                "needs ask(), tell(measurement) and recommendation()"
            )

    @property
    def converged(self) -> bool:
        with _blamed(self._reference, self._place("converged")):
            converged = getattr(self._method, "converged", False)
            return bool(converged() if callable(converged) else converged)

    def ask(self) -> Allocation:
        self._round += 1
        return self._allocation_from("ask")

    def tell(self, measurement: Measurement) -> None:
        with _blamed(self._reference, self._place("tell()")):
            self._method.tell(measurement)

    def recommendation(self) -> Allocation:
        return self._allocation_from("recommendation")

    def _allocation_from(self, function: str) -> Allocation:
        place = self._place(f"{function}()")
        with _blamed(self._reference, place):
            returned = getattr(self._method, function)()
            # A generator runs the user's code only when it is read.
            returned = list(returned) if isinstance(returned, Iterator) else returned
        try:
            return _allocation(returned, self._network)
        except ValueError as error:
            raise SetupError(
                f"{self._reference} returned an illegal allocation {place}: {error}"
            ) from None

    def _place(self, function: str) -> str:
        return f"in {function}, in round {self._round:,} with --seed {self._seed}"


@contextmanager
def _blamed(reference: str, place: str) -> Iterator[None]:
    """Turn whatever the user's code raises into one line, which says where it was raised."""
    try:
        yield
    except (Exception, SystemExit) as error:
        text = f": {error}" if str(error) else ""
        raise SetupError(
            f"{reference} raised {type(error).__name__} {place}{text}{_source_line(error)}"
        ) from error


def _source_line(error: BaseException) -> str:
    """The innermost line of the user's own file, which is the first file that this one called."""
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.filename not in (__file__, inspect.getfile(contextmanager))
        and "importlib" not in frame.filename
    ]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    return f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""


def _allocation(returned: object, network: Network) -> Allocation:
    """Accept any collection in the stations' order, or a mapping by id. Raises ValueError."""
    stations = network.stations
    if isinstance(returned, Mapping):
        ids = [station.id for station in stations]
        if unknown := [key for key in returned if key not in ids]:
            raise ValueError(f"there is no station with the id {brief(unknown[0])}")
        if missing := [station_id for station_id in ids if station_id not in returned]:
            raise ValueError(f"it has no link set for the station {missing[0]!r}")
        returned = [returned[station_id] for station_id in ids]
    if isinstance(returned, np.ndarray):
        returned = returned.tolist()
    if not isinstance(returned, Collection) or isinstance(returned, str | set):
        raise ValueError(f"it is {brief(returned)}, not a list with a link set for each station")
    if len(returned) != len(stations):
        raise ValueError(f"it has {len(returned)} link sets for {len(stations)} stations")
    return tuple(map(_link_set, returned, stations))


def _link_set(given: Any, station: Station) -> LinkSet:
    try:
        link_ids = tuple(sorted(map(operator.index, given)))
    except TypeError:
        link_ids = ()
    if link_ids not in station.link_sets:
        raise ValueError(
            f"the station {station.id!r} got {brief(given)}, and its link sets are "
            + ", ".join(map(str, station.link_sets))
        )
    return link_ids
