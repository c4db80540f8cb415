"""Hands the lines of a table to the core, and makes arrays of what comes back."""

import dataclasses
import re

import numpy as np

from relaxpq import _core
from relaxpq._files.streams.text import TextFile, decoded
from relaxpq._files.table.cells import unescape
from relaxpq._graph.ids import Ids
from relaxpq._graph.listed import ListedLinks
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads
from relaxpq._support.warn import warn

ANY_NUMBER = 1 << 30

# A header may claim this many vertices beyond those that its edges, which are counted, justify.
_SPARE_VERTICES = 1 << 27
_VERTICES_PER_EDGE = 16
_MAX_COUNT = 1 << 40


@dataclasses.dataclass
class Layout:
    """The fields of the core's struct of this name."""

    fields: tuple[int, int]
    comments: bytes
    ends: tuple[int, int] = (0, 1)
    weight: int | None = None
    delimiter: int | None = None
    marks_may_be_ids: bool = False
    keyword: int | None = None
    columns: list[int | bytes] = dataclasses.field(default_factory=list)
    keeps_lines: bool = False
    declared: tuple[int, int] | None = None
    count: int | None = None
    dictionary: int | None = None
    weight_key: bytes = b""
    weight_sample: list[str] = dataclasses.field(default_factory=list)
    """Some weights, from which the core tells their notation."""


@dataclasses.dataclass
class Rows:
    """A table's lines, in the file's order."""

    sources: Array
    targets: Array
    """Positions in `ids`."""
    ids: Ids
    weights: Array | None
    columns: dict[int | bytes, Array]
    """Numbers, with NaN for what is missing, or text, with `None`."""
    lines: Array
    weight_key: str
    lacking_weight: int
    """How many dicts lack that key, where others have it."""
    example_dicts: list[str]
    """Between them, they show every key."""

    def line_of(self, row: int) -> int:
        return int(self.lines[row])

    def listed(self) -> ListedLinks:
        return ListedLinks(self.sources, self.targets, self.weights, ids=self.ids)


def parse_rows(file: TextFile, layout: Layout, threads: Threads) -> Rows:
    found = _core.read_rows(file, layout, threads)
    columns = (
        values if names is None else _texts(names, file)[values]
        for values, names in found["columns"]
    )
    return Rows(
        found["ends"][::2],
        found["ends"][1::2],
        ids_of(found["ids"], file, layout),
        found["weights"],
        dict(zip(layout.columns, columns, strict=True)),
        found["lines"],
        layout.weight_key.decode(),
        found["lacking_weight"],
        list(map(decoded, found["example_dicts"])),
    )


def read_pairs(file: TextFile, layout: Layout, threads: Threads) -> tuple[Array, Array]:
    """The ids at both ends of each line, in the file's order."""
    rows = parse_rows(file, layout, threads)
    return rows.ids.take(rows.sources), rows.ids.take(rows.targets)


def ids_of(found: range | Array | bytes, file: TextFile, layout: Layout) -> Ids:
    if not isinstance(found, bytes):
        return Ids(found)
    names = _names(found, file)
    if layout.delimiter is not None and (found.startswith(b"'") or b"\0'" in found):
        plain = [unescape(name) for name in names]
        names = plain if len(set(plain)) == len(names) else names
    return Ids(np.fromiter(names, object, len(names)))


def _texts(found: bytes, file: TextFile) -> Array:
    names = _names(found, file)
    texts = np.fromiter(names, object, len(names))
    texts[texts == ""] = None
    return texts


def _names(found: bytes, file: TextFile) -> list[str]:
    try:
        names = found.decode().split("\0")
    except UnicodeDecodeError:
        return _in_code_page(found, file)
    names.pop()
    return names


def _in_code_page(found: bytes, file: TextFile) -> list[str]:
    """The graph is the same in any code page. Only the spelling of its names is at stake."""
    file.encoding = "cp1252"
    parts = found.split(b"\0")[:-1]
    names = list(map(decoded, parts))
    if len(set(names)) < len(set(parts)):
        names = [part.decode("latin-1") for part in parts]
    # Western names have their accented letters one or two at a time.
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", found):
        warn(f"{file.input.name}: the names are not UTF-8, and may not be cp1252: pass encoding")
    return names


def header_count(file: TextFile, field: str) -> int:
    try:
        value = float(field)
    except ValueError:
        value = -1.0
    if value < 0 or not value.is_integer():
        raise file.error(f"expected a count in the header, found {field[:40]!r}")
    if value > _MAX_COUNT:
        raise file.error(f"the header claims {field[:40]}, which is over the limit")
    return int(value)


def check_claim(file: TextFile, vertices: int, edges: int = _MAX_COUNT) -> None:
    if vertices > (most := min(_SPARE_VERTICES + _VERTICES_PER_EDGE * edges, _core.MAX_VERTICES)):
        raise file.error(f"the header claims {vertices} vertices, over the limit of {most}")
