"""A file of points: a table with columns of coordinates, or a GIS layer."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from relaxpq._files.formats.binary import parquet
from relaxpq._files.formats.characters import whole_text
from relaxpq._files.formats.maps import gis
from relaxpq._files.reading import binary_format
from relaxpq._files.streams.compression import Input, open_input
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.cells import unescape
from relaxpq._files.table.numerals import is_plain_integer
from relaxpq._graph.columns import ColumnOptions, plain
from relaxpq._graph.space.crs import DEGREES
from relaxpq._graph.space.snapping import Points
from relaxpq._graph.tables import geometry
from relaxpq._graph.tables.frames import Frame
from relaxpq._support import arrays
from relaxpq._support.aliases import Array, FilePath
from relaxpq._support.errors import FormatError
from relaxpq._support.warn import warn

_IN_DEGREES = ("lon", "lng", "long", "longitude"), ("lat", "latitude")
_IN_OWN_UNITS = ("x", "xcoord", "pointx", "easting"), ("y", "ycoord", "pointy", "northing")
_ID_NAMES = "id", "objectid", "geoid", "fid"
_DELIMITERS = ",;\t| "
_MOST_LINES_ABOVE_HEADER = 20
_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none"}
_NUMBER = re.compile(r"([+-]?[\d.,]+(?:e[+-]?\d+)?)°?([nsew]?)", re.ASCII)
_IN_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# As in "Latitude (deg)", "@lat", "decimalLatitude" and "lat_dd".
_DECORATION = re.compile(r"\(.*\)|\[.*\]|^\s*[#@]|^decimal|_(dd|deg)$", re.IGNORECASE)
_NO_AXES = "expected a header that names the coordinates, as lon and lat, or as x and y"


class NamedPoints(NamedTuple):
    names: Array
    """From the column of ids, or else the rows' numbers, from 0."""
    points: Points
    id_column: str | None


class _Axes(NamedTuple):
    columns: tuple[int, int]
    crs: str | None


def read_points(path: FilePath) -> NamedPoints:
    with open_input(path) as raw:
        try:
            format = binary_format(raw)
            if not format and gis.recognises(TextFile.preview(raw, None)):
                format = "geojson"
            if format in gis.TITLES:
                found = _of_frame(gis.load(raw, format, None, None, "Point")[0])
            elif format == "parquet":
                found = _of_frame(parquet.load(raw))
            elif format:
                raise ValueError("expected a table of points in text or Parquet, or a GIS file")
            else:
                found = _of_text(raw)
        except FormatError:
            raise
        except (ValueError, TypeError) as error:
            raise FormatError(str(error), path=raw.name) from None
    if len(set(found.names.tolist())) < len(found.names):
        warn(f"{raw.name}: several points have one id")
    return found


def _axes_among(names: list[str]) -> _Axes | None:
    keys = [plain(_DECORATION.sub("", name)) for name in names]
    # As in "stop_lat", which counts only if no column has a plain name.
    last_words = [re.split(r"[\s_.-]", name.strip())[-1].casefold() for name in names]
    for words in keys, last_words:
        for spellings, crs in (_IN_DEGREES, DEGREES), (_IN_OWN_UNITS, None):
            first, second = ([at for at, it in enumerate(words) if it in own] for own in spellings)
            if len(first) == len(second) == 1:
                return _Axes((first[0], second[0]), crs)
            if first and second:
                rivals = ", ".join(repr(names[at]) for at in first + second)
                raise ValueError(f"several columns may be the coordinates ({rivals}): keep two")
    return None


def _id_column(names: list[str]) -> int | None:
    keys = [plain(name.lstrip("#@")) for name in names]
    if known := [keys.index(key) for key in _ID_NAMES if key in keys]:
        return known[0]
    # One such as "stop_id" counts only if it leads: further on, it may be a district's.
    return 0 if names and re.search(r"(?i:[\s_.-]id)$|[a-z]I[dD]$", names[0]) else None


def _names(cells: list[Any] | None, count: int) -> Array:
    if cells is None:
        return np.arange(count) if count else np.empty(0, object)
    whole = (int(it) if isinstance(it, float) and it.is_integer() else it for it in cells)
    texts = ["" if arrays.is_missing(it) else str(it) for it in whole]
    if texts and all(len(text) < 19 and is_plain_integer(text) for text in texts):
        return np.array(list(map(int, texts)), np.int64)
    return np.array(texts, object)


def _of_frame(table: Any) -> NamedPoints:
    frame = Frame(table, ColumnOptions())
    if shapes := geometry.named_geometry_columns(frame):
        points = _of_shapes(geometry.shapes_of(frame, shapes[0]))
    elif axes := _axes_among(frame.names):
        both = [frame.weights(at, blanks=True) for at in axes.columns]
        points = Points(np.column_stack(both).astype(np.float64), axes.crs)
    else:
        raise ValueError(f"{_NO_AXES}, or a column of points")
    at = _id_column(frame.names)
    ids = None if at is None else frame.column(at).tolist()
    return NamedPoints(
        _names(ids, len(points.coordinates)), points, None if at is None else frame.names[at]
    )


def _of_shapes(shapes: geometry.Shapes) -> Points:
    return Points(geometry.points(geometry.with_single_points(shapes))[:, :2], shapes.crs)


def _of_text(raw: Input) -> NamedPoints:
    file = TextFile(raw, None)
    lines = list(io.StringIO(whole_text(file).rstrip("\x1a\n")))
    above, delimiter, header = _find_header(file, lines)
    numbers = []
    rows = []
    for number, row in _rows(file, lines, above + 1, delimiter):
        if any(row[len(header) :]):
            hint = "; are its decimal commas in quotes?" * (delimiter == ",")
            raise file.error(f"expected {len(header)} cells, found {len(row)}{hint}", number)
        # Files that were joined repeat their header.
        if row != header:
            numbers.append(number)
            rows.append(row + [""] * (len(header) - len(row)))
    if (axes := _axes_among(header)) is None:
        columns = {
            name: np.array([row[at] for row in rows], object) for at, name in enumerate(header)
        }
        return _of_frame(columns)
    coordinates = np.empty((len(rows), 2))
    for place, number, row in zip(coordinates, numbers, rows, strict=True):
        try:
            cells = zip((row[at] for at in axes.columns), ("ew", "ns"), strict=True)
            place[:] = [_coordinate(cell, sides, axes.crs, delimiter) for cell, sides in cells]
        except ValueError as error:
            raise file.error(str(error), number) from None
        if axes.crs and (abs(place[0]) > 360 or abs(place[1]) > 90):
            raise file.error(f"there is no longitude {place[0]:g}, latitude {place[1]:g}", number)
    at = _id_column(header)
    ids = None if at is None else [unescape(row[at]) for row in rows]
    return NamedPoints(
        _names(ids, len(rows)), Points(coordinates, axes.crs), None if at is None else header[at]
    )


def _find_header(file: TextFile, lines: list[str]) -> tuple[int, str, list[str]]:
    """How many lines are above it, the delimiter, and its cells."""
    for above, line in enumerate(lines[:_MOST_LINES_ABOVE_HEADER]):
        # A title may have the words "x" and "y" among others.
        is_title = len(line.split()) != len("".join(lines[above + 1 : above + 2]).split())
        for delimiter in _DELIMITERS.rstrip(" ") if is_title else _DELIMITERS:
            if delimiter != "," and delimiter not in line:
                continue
            header = [cell.strip() for cell in next(_reader([line.strip(" ")], delimiter), [])]
            if _axes_among(header) or any(map(geometry.has_its_name, header)):
                return above, delimiter, header
    raise file.error(_NO_AXES, 1)


def _reader(lines: list[str], delimiter: str, is_strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=is_strict)


def _rows(
    file: TextFile, lines: list[str], first: int, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    """With the number of each one's line. Empty lines and comments are passed over."""
    reader = _reader([re.sub(r'(?<=") +$', "", line) for line in lines[first:]], delimiter, True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            is_comment = len(cells) == 1 and cells[0].startswith("#")
            # A row of empty cells is a missing point, unless only such rows follow.
            is_padding = not any(cells) and (
                len(cells) <= 1 or _only_padding_from(lines, first + reader.line_num)
            )
            if not is_comment and not is_padding:
                yield first + reader.line_num, cells
    except csv.Error as error:
        raise file.error(f"its quotes do not pair up ({error})", first + reader.line_num) from None


def _only_padding_from(lines: list[str], start: int) -> bool:
    return not any(lines[at].strip(_DELIMITERS + '"\n') for at in range(start, len(lines)))


def _coordinate(cell: str, sides: str, crs: str | None, delimiter: str) -> float:
    """`sides` are the letters that may follow it, as in "9.2 E"."""
    text = re.sub(r"\s", "", unescape(cell)).lower().replace("\N{MINUS SIGN}", "-")
    if text in _BLANKS:
        return math.nan
    if not (found := _NUMBER.fullmatch(text)):
        raise ValueError(f"{cell!r:.60} is no coordinate")
    digits, side = found.groups()
    if side not in sides:
        raise ValueError(f"{cell!r:.60} is in the other coordinate's column")
    if not crs and delimiter != ";" and _IN_THOUSANDS.fullmatch(digits):
        raise ValueError(f"the comma in {cell!r} may mark decimals or thousands: save it without")
    marks = re.findall("[.,]", digits)
    if len(marks) > 1 and not crs:
        if len(set(marks)) == 1:
            # Then another cell with just one of them would pass for a fraction.
            raise ValueError(f"{cell!r:.60} has marks for thousands: save the file without")
        digits = digits.replace(marks[0], "")
    try:
        value = float(digits.replace(",", "."))
    except ValueError:
        raise ValueError(f"{cell!r:.60} is no coordinate") from None
    return -abs(value) if side in ("s", "w") else value
