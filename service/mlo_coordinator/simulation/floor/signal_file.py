"""Reading a table of measured signals, with a row for each place and a column for each radio."""

import codecs
import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.errors import SetupError

MAX_BYTES, MAX_APS, MAX_READINGS = 8 * 2**20, 1000, 2_000_000
_BANDS = ("2.4", "5", "6")
_USUAL_BAND = "5"
_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 20
_FARTHEST_M = 1e8
# Survey tools mark a radio that was not heard with 100, or with a signal that nothing could hear.
_UNHEARD_MARK, _UNHEARD_DBM = 100, -105
_BLANKS = frozenset({"", "-", "na", "n/a", "#n/a", "nan", "null", "none"})
_SUMMARIES = frozenset({"total", "sum", "mean", "average"})
_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?) ?(?:dbm|m)?", re.ASCII)
_DASHES = str.maketrans("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}", "---")
_UNIT = re.compile(r"[ _]?\((m|dbm)\)$|[ _](m|dbm)$")
_RADIO = re.compile(r"(?P<ap>.+?) ?@ ?(?P<band>.*?) ?(ghz|g)?")
_COORDINATES = {"x": 0, "y": 1, "ecoord": 0, "ncoord": 1}
_LABELS = frozenset({"", "place", "name", "id", "room", "note", "notes", "comment", "time"})
# SODIndoorLoc's columns name no band. SYL has its APs on 2.4 GHz, and then the same ones on 5.
_SOD_LABELS = frozenset({"floorid", "buildingid", "sceneid", "userid", "phoneid", "sampletimes"})
_SYL_APS = 23


@dataclass(frozen=True, eq=False)
class Survey:
    dbm: Floats
    """(places, APs, links): each radio's signal, or NaN where it was not heard or measured."""
    places_m: Floats | None
    """(places, 2)."""

    @property
    def aps(self) -> int:
        return len(self.dbm[0])


class _Row(NamedTuple):
    line: int
    cells: list[str]


class _Columns(NamedTuple):
    names: list[str]
    radios: dict[int, tuple[int, int]]
    """By column: the AP and the link."""
    coordinates: list[int]


def read_survey(path: str) -> Survey:
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise SetupError(f"cannot read {path}: {error.strerror}") from error
    try:
        return _parsed(content)
    except (ValueError, csv.Error) as error:
        raise SetupError(f"{path}: {error}") from error


@lru_cache(maxsize=1)
def _parsed(content: bytes) -> Survey:
    if len(content) > MAX_BYTES:
        raise ValueError(f"it is larger than {MAX_BYTES // 2**20} MB")
    header, *rows = _table(_decoded(content))
    columns = _columns(header, rows)
    aps = 1 + max(ap for ap, _ in columns.radios.values())
    if aps > MAX_APS or aps * len(rows) > MAX_READINGS:
        raise ValueError(f"the limits are {MAX_APS:,} APs, and {MAX_READINGS:,} places times APs")
    dbm = np.full((len(rows), aps, len(_BANDS)), np.nan)
    for own_dbm, row in zip(dbm, rows, strict=True):
        if len(row.cells) < len(columns.names) or any(row.cells[len(columns.names) :]):
            counts = f"{len(row.cells)} cells, and the header has {len(columns.names)}"
            raise ValueError(f"line {row.line} has {counts}")
        for column, radio in columns.radios.items():
            own_dbm[radio] = _signal_dbm(row, column, columns)
    is_heard = ~np.isnan(dbm).all(axis=(0, 2))
    if not is_heard.any():
        raise ValueError("no AP is heard in any place")
    if not columns.coordinates:
        return Survey(dbm[:, is_heard], None)
    places_m = [tuple(_metres(row, n, columns) for n in columns.coordinates) for row in rows]
    return _by_place(dbm[:, is_heard], places_m)


def _decoded(content: bytes) -> str:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("it is a workbook or an archive; save the sheet as CSV")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    if b"\0" in content:
        raise ValueError("it is not text; save it as CSV in UTF-8")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def _table(text: str) -> list[_Row]:
    """The header and the rows below it. The header is the row above the first with a signal."""
    sample = text[:50_000]
    # Where the decimal mark is a comma, commas may outnumber the delimiters.
    without_decimals = re.sub(r"(?<=\d),(?=\d)", "", sample)
    rows = list(_rows(text, max(_DELIMITERS, key=without_decimals.count)))
    for first, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        if any(_number(cell) is not None for cell in row.cells):
            if not first:
                raise ValueError(
                    f"line {row.line} has numbers, and no header above it names the APs"
                )
            header = max(reversed(rows[:first]), key=lambda above: sum(map(bool, above.cells)))
            below = (x for x in rows[rows.index(header) + 1 :] if x.cells != header.cells)
            return [header, *(x for x in below if x.cells[0].rstrip(":") not in _SUMMARIES)]
    raise ValueError("it has no signals; it needs a header that names the APs, then rows of dBm")


def _rows(text: str, delimiter: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    for raw in reader:
        cells = [" ".join(cell.split()).lower() for cell in raw]
        if (any(cells) and not cells[0].startswith(("#", "sep="))) or cells[:1] == ["#n/a"]:
            yield _Row(reader.line_num, cells)


def _columns(header: _Row, rows: list[_Row]) -> _Columns:
    names = [_UNIT.sub("", cell) for cell in header.cells]
    while not names[-1]:
        names.pop()
    axes = sorted((_COORDINATES[x], n) for n, x in enumerate(names) if x in _COORDINATES)
    if [axis for axis, _ in axes] not in ([], [0, 1]):
        raise ValueError(f"line {header.line} needs one column x and one column y, or neither")
    others = _LABELS | _SOD_LABELS | set(_COORDINATES)
    named = {column: name for column, name in enumerate(names) if name not in others}
    named = {column: name for column, name in named.items() if not _is_text(column, rows)}
    if not named:
        raise ValueError(f"line {header.line} names no AP")
    radios = _syl_radios(named) if set(names) >= _SOD_LABELS else _radios(named)
    return _Columns(names, radios, [column for _, column in axes])


def _is_text(column: int, rows: list[_Row]) -> bool:
    cells = {row.cells[column] for row in rows if column < len(row.cells)} - _BLANKS
    return bool(cells) and not any(char.isdigit() for cell in cells for char in cell)


def _syl_radios(named: dict[int, str]) -> dict[int, tuple[int, int]]:
    if len(named) != 2 * _SYL_APS:
        raise ValueError(
            "of SODIndoorLoc, only the files with SYL_AP in their names can be read: "
            "the others do not show which columns are one AP's"
        )
    return {column: (n % _SYL_APS, n // _SYL_APS) for n, column in enumerate(named)}


def _radios(named: dict[int, str]) -> dict[int, tuple[int, int]]:
    aps: dict[str, int] = {}
    columns: dict[tuple[int, int], int] = {}
    for column, name in named.items():
        found = _RADIO.fullmatch(name)
        ap, band = (found["ap"], found["band"].replace(",", ".")) if found else (name, _USUAL_BAND)
        if band not in _BANDS:
            raise ValueError(f"the column {name!r} names no band; write {ap}@2.4, @5 or @6")
        radio = aps.setdefault(ap, len(aps)), _BANDS.index(band)
        if columns.setdefault(radio, column) != column:
            raise ValueError(f"there are two columns for {ap!r} on {band} GHz")
    return {column: radio for radio, column in columns.items()}


@lru_cache(maxsize=4096)
def _number(cell: str) -> float | None:
    found = _NUMBER.fullmatch(cell.translate(_DASHES).removeprefix("'"))
    return float(found[1].replace(",", ".")) if found else None


def _signal_dbm(row: _Row, column: int, columns: _Columns) -> float:
    dbm = _number(row.cells[column])
    if (dbm is None and row.cells[column].translate(_DASHES) in _BLANKS) or dbm == _UNHEARD_MARK:
        return math.nan
    if dbm is None or dbm >= 0:
        what = "a signal in dBm, which is below 0; leave the cell empty where the AP is not heard"
        raise _unfit(row, column, columns, what)
    return dbm if dbm > _UNHEARD_DBM else math.nan


def _metres(row: _Row, column: int, columns: _Columns) -> float:
    metres = _number(row.cells[column])
    if metres is None or abs(metres) > _FARTHEST_M:
        raise _unfit(row, column, columns, "a coordinate in metres")
    return metres


def _unfit(row: _Row, column: int, columns: _Columns, what: str) -> ValueError:
    where = f"line {row.line}, column {columns.names[column][:40]!r}"
    return ValueError(f"{where}: {row.cells[column][:40]!r} is not {what}")


def _by_place(dbm: Floats, places_m: list[tuple[float, ...]]) -> Survey:
    """Rows at the same coordinates are samples of one place, which has the mean of those heard."""
    samples = defaultdict(list)
    for row, place_m in enumerate(places_m):
        samples[place_m].append(row)
    sums = np.array([np.nansum(dbm[rows], axis=0) for rows in samples.values()])
    counts = np.array([np.isfinite(dbm[rows]).sum(axis=0) for rows in samples.values()])
    return Survey(sums / np.where(counts > 0, counts, np.nan), np.array(list(samples)))
