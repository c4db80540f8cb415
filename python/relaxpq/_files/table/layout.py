"""Hands the lines of a table to the core, and makes a graph of what comes back."""

import dataclasses
import re
import warnings

import numpy as np

from relaxpq import _core
from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.text import TextFile, decoded
from relaxpq._files.table.cells import unescape
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads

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
    direction: int | None = None
    skew: bool = False
    declared: tuple[int, int] | None = None
    count: int | None = None
    dictionary: int | None = None
    weight_key: bytes = b""
    weight_sample: list[str] = dataclasses.field(default_factory=list)
    """Some weights, from which the core tells their notation."""


def read_edges(
    file: TextFile, layout: Layout, options: ReadOptions, directed: bool = True
) -> Graph:
    """`directed` is what the file says, and the caller's option overrules it."""
    directed = directed if options.directed is None else options.directed
    by_row = layout.direction is not None
    options.notes["direction"] = "by row" if by_row else "directed" if directed else "undirected"
    arrays, ids, lacking = _core.read_table(file, layout, directed, options.threads)
    if lacking:
        key = layout.weight_key.decode()
        warnings.warn(
            f"{file.input.name}: {lacking} edges have no {key!r}, and weigh 1", stacklevel=2
        )
    return Graph._build(arrays, options.threads, _ids_of(ids, file, layout))


def with_vertices(graph: Graph, ids: range | Array, threads: Threads) -> Graph:
    """Adds isolated vertices. `ids` ascend, as the graph's do, and include those."""
    csr = graph.indptr, graph.indices, graph.weights
    if len(ids) > graph.num_vertices:
        own = graph.ids
        place = own - ids.start if isinstance(ids, range) else np.searchsorted(ids, own)
        indptr = np.zeros(len(ids) + 1, graph.indptr.dtype)
        indptr[place + 1] = np.diff(graph.indptr)
        csr = indptr.cumsum(out=indptr), place.astype(np.int32)[graph.indices], graph.weights
    return Graph._build(csr, threads, Ids(ids))


def read_pairs(file: TextFile, layout: Layout, threads: Threads) -> tuple[Array, Array]:
    """The ids at both ends of each line, in the file's order."""
    vertices, ids = _core.read_pairs(file, layout, threads)
    named = _ids_of(ids, file, layout)
    return named.take(vertices[::2]), named.take(vertices[1::2])


def _ids_of(found: range | Array | bytes, file: TextFile, layout: Layout) -> Ids:
    if not isinstance(found, bytes):
        return Ids(found)
    try:
        names = found.decode().split("\0")
        names.pop()
    except UnicodeDecodeError:
        names = _in_code_page(found, file)
    if layout.delimiter is not None and (found.startswith(b"'") or b"\0'" in found):
        plain = [unescape(name) for name in names]
        names = plain if len(set(plain)) == len(names) else names
    return Ids(np.fromiter(names, object, len(names)))


def _in_code_page(found: bytes, file: TextFile) -> list[str]:
    """The graph is the same in any code page. Only the spelling of its names is at stake."""
    file.encoding, parts = "cp1252", found.split(b"\0")[:-1]
    names = list(map(decoded, parts))
    if len(set(names)) < len(names):
        names = [part.decode("latin-1") for part in parts]
    # Western names have their accented letters one or two at a time.
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", found):
        warnings.warn(
            f"{file.input.name}: the names are not UTF-8, and may not be cp1252: pass encoding",
            stacklevel=2,
        )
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
