"""Entries that many docstrings share.

A line of a public docstring that holds only `{name}` becomes that entry of `ENTRIES` on import, so
that `help()` shows it in full. Indented lines after it continue its description.
"""

import re
import sys
from textwrap import indent
from types import FunctionType

_GRAPH = "graph : Graph, scipy sparse array or matrix, or DistanceIndex"

ENTRIES = {
    "graph": f"""{_GRAPH}
    Weights may be negative.""",
    "graph_or_index": f"""{_GRAPH}
    Weights may be negative. An index makes the call far faster.""",
    "graph_not_negative": f"""{_GRAPH}
    No weight may be negative.""",
    "source": """source : int, array_like of int or Places
    A vertex or a place, or several: then each distance is from the nearest.""",
    "limit": """limit : float or timedelta, optional
    A distance above it counts as no path. A duration counts in seconds.""",
    "dtype": """dtype : {"float64", "int64", "float32"}, optional
    The type of the distances, by default `float64`. `int64` needs integer weights and no
    places, and is exact up to ``2**63``. `float32` rounds only the result.""",
    "no_through": """no_through : array_like of int, optional
    Vertices at which a path may start or end, but which it may not cross. `None` bars nothing:
    pass ``graph.no_through`` to follow the file. A barred source is always at 0. A `DistanceIndex`
    always bars the set that it was built with, and refuses any other.""",
    "threads": """threads : int, optional
    The most to use; small jobs use fewer. By default ``RELAXPQ_THREADS``, or else the available
    cores.""",
    "exact_threads": """threads : int, optional
    Exactly this many run. By default it uses as many as the job repays, up to ``RELAXPQ_THREADS``
    or else the available cores.""",
    "executor": """executor : dask.distributed.Client or concurrent.futures.Executor, optional
    Runs the work in blocks. `threads` is then for each block, and 1 by default.""",
    "progress": """progress : bool, default False
    Shows a bar on standard error.""",
    "weights": """values : array_like or str or None
    A number for each link, or the name of an attribute. `inf` closes an arc until the next
    `with_weights`. A direction that the input closed stays closed. `None` counts hops.
reverse : array_like or str, optional
    The same, for backward arcs. By default they take `values` too.""",
    "joining": """split : bool, default False
    Also cuts lines at the inner points that they share with another. The links are then
    the pieces. A weight is shared out by length, and the attribute `row` is the table's.
tolerance : float, default 0
    Joins the ends of lines that are at most so many metres apart.""",
    "vertex_table": """\
    Declares the vertices and their order. Ids come from `id`, `node_id`, `osmid`, a named
    index or else the first column; coordinates from point geometries, or else `x` and `y`,
    `lon` and `lat`, or `x_coord` and `y_coord`.""",
    "counted_graph": """graph : Graph or scipy sparse array or matrix
    Weights are ignored. It may have cycles, and a vertex on one counts itself.""",
    "NegativeCycleError": """NegativeCycleError
    If a source reaches a cycle of negative length.""",
    "OverflowError": """OverflowError
    If an integer distance does not fit its type. It is never rounded to `float64`, which holds
    integers up to ``2**53``.""",
    "IndexError": """IndexError
    If a vertex is out of range.""",
    "MemoryError": """MemoryError
    If the result is larger than the machine's memory.""",
    # Those of `relaxpq.csgraph`, which are scipy's.
    "csgraph": """csgraph : array_like, sparse array or matrix, or Graph
    The square matrix of weights.""",
    "directed": """directed : bool, default True
    If false, each edge may be taken both ways.""",
    "indices": """indices : int or array_like of int, optional
    The sources; by default, every vertex.""",
    "return_predecessors": """return_predecessors : bool, default False
    Whether to give the predecessors too.""",
    "unweighted": """unweighted : bool, default False
    If true, every edge weighs 1.""",
    "dist_matrix": """dist_matrix : ndarray of float64
    A row for each source, or one row alone for an integer `indices`. No path is `inf`.""",
    "predecessors": """predecessors : ndarray of int32
    With `return_predecessors`: the vertex before each on its path, or -9999.""",
}

_PLACEHOLDER = re.compile(r"^( *)\{(\w+)\}$", re.MULTILINE)


def fill(module: str) -> None:
    """Fills in the docstrings of all that a module exports, methods included."""
    public = sys.modules[module]
    for name in public.__all__:
        export = vars(public).get(name)
        members = vars(export).values() if isinstance(export, type) else ()
        for value in (export, *members):
            documented = value.__func__ if isinstance(value, classmethod) else value
            text = documented.__doc__ if isinstance(documented, type | FunctionType) else None
            if text and _PLACEHOLDER.search(text):
                documented.__doc__ = _PLACEHOLDER.sub(_entry, text)


def _entry(placeholder: re.Match[str]) -> str:
    margin, name = placeholder.groups()
    return indent(ENTRIES[name], margin)
