"""Checks the arrays of a graph, and makes them from a list of edges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads

CsrArrays = tuple[Array, Array, Array | None]


def csr_arrays(indptr: object, indices: object, weights: object) -> CsrArrays:
    return (
        arrays.indices("indptr", indptr),
        arrays.indices("indices", indices),
        None if weights is None else arrays.numbers("weights", weights),
    )


class Edges(NamedTuple):
    tails: Array
    heads: Array
    weights: Array | None
    num_vertices: int


def edges_to_csr(
    sources: object,
    targets: object,
    weights: object,
    num_vertices: object,
    directed: object,
    threads: Threads,
) -> CsrArrays:
    """For a graph whose links are its arcs."""
    edges = checked_edges(sources, targets, weights, num_vertices)
    return _core.from_edges(*edges, arguments.flag("directed", directed), threads)


def checked_edges(sources: object, targets: object, weights: object, num_vertices: object) -> Edges:
    tails = arrays.indices("sources", sources, IndexError)
    heads = arrays.indices("targets", targets, IndexError)
    if num_vertices is None:
        largest = max(int(ends.max(initial=-1)) for ends in (tails, heads))
        if largest >= _core.MAX_VERTICES:
            raise ValueError(
                f"vertex {largest} is past the limit of {_core.MAX_VERTICES} vertices; "
                "from_edges takes positions from 0, not arbitrary ids"
            )
        num_vertices = largest + 1
    count = arguments.integer("num_vertices", num_vertices, 0, _core.MAX_VERTICES)
    try:
        lengths = None if weights is None else arrays.numbers("weights", weights)
    except arrays.MissingNumberError as error:
        at = error.at
        edge = (
            f", for the edge from {tails[at]} to {heads[at]}"
            if at < min(len(tails), len(heads))
            else ""
        )
        raise ValueError(f"{error}{edge}") from None
    if lengths is not None and lengths.dtype.kind == "f" and not lengths.min(initial=0) > -np.inf:
        # Here the position is still the caller's.
        at = int(np.argmin(lengths > -np.inf))
        raise ValueError(f"weights[{at}] is {'NaN' if np.isnan(lengths[at]) else '-inf'}")
    return Edges(tails, heads, lengths, count)
