"""The 9th DIMACS Challenge's graphs (`.gr`) and coordinates (`.co`)."""

from .. import _core
from .._arguments import Threads
from .._arrays import Array
from .._graph import Graph
from .._ids import Ids
from ._options import ReadOptions
from ._text import TextFile

_COMMENTS = ("c", "#", "%")
# A header may claim this many vertices beyond those that its arcs, which are counted, justify.
_SPARE_VERTICES = 1 << 27
_VERTICES_PER_ARC = 16
_MAX_COUNT = 1 << 40


def recognises(lines: list[str]) -> bool:
    starts = (line.lower().split()[:1] for line in lines)
    return any(start in (["c"], ["p"], ["a"]) for start in starts)


def read(file: TextFile, options: ReadOptions) -> Graph:
    options.allow_only("DIMACS", "directed", "weighted")
    vertices, arcs = _read_header(file, "p sp", "vertices", "arcs")
    if vertices > min(_SPARE_VERTICES + _VERTICES_PER_ARC * arcs, _core.MAX_VERTICES):
        raise file.error(f"the header claims {vertices} vertices for {arcs} arcs: over the limit")
    directed, weighted = options.directed is not False, options.weighted is not False
    arrays = _core.read_dimacs_arcs(file, vertices, arcs, directed, weighted, options.threads)
    return Graph._build(arrays, options.threads, Ids(range(1, vertices + 1)))


def read_coordinates(file: TextFile, vertices: int, threads: Threads) -> Array:
    (count,) = _read_header(file, "p aux sp co", "vertices")
    if count != vertices:
        raise file.error(f"the header declares {count} vertices, but the graph has {vertices}")
    return _core.read_dimacs_coordinates(file, vertices, threads).reshape(-1, 2)


def _read_header(file: TextFile, keywords: str, *counts: str) -> list[int]:
    expected = " ".join([keywords, *(f"<{name}>" for name in counts)])
    while (line := file.read_line()) is not None:
        fields = line.lower().split()
        if not fields or fields[0].startswith(_COMMENTS):
            continue
        if fields[: -len(counts)] == keywords.split():
            return [_count(file, field) for field in fields[-len(counts) :]]
        if fields[:4] == ["p", "aux", "sp", "co"] and keywords == "p sp":
            raise file.error("these are coordinates: read the .gr file, with this as coordinates")
        raise file.error(f"expected the header {expected!r}, found {line[:60]!r}")
    raise file.error(f"the file ends before the header {expected!r}")


def _count(file: TextFile, field: str) -> int:
    try:
        value = float(field)
    except ValueError:
        value = -1.0
    if value < 0 or not value.is_integer():
        raise file.error(f"expected a count in the header, found {field[:40]!r}")
    if value > _MAX_COUNT:
        raise file.error(f"the header claims {field[:40]}, which is over the limit")
    return int(value)
