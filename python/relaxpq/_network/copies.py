"""Graphs in which a vertex has copies, so that no kernel needs to know of barred vertices or turns.

Each of the user's vertices keeps its number, and paths from it start there. Paths to it end at its
**arrival**, which is the vertex itself unless it has copies.

- A barred vertex keeps its arcs out, and those into it go to an arrival that has none.
- With turns there are the states of `_graph/turns/states.py`. From each state of a vertex that has
  several, an arc of no weight leads to its arrival.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relaxpq._graph.as_graph import Indexed
from relaxpq._graph.graph import Graph
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads

_NONE = np.empty(0, np.uint32)


@dataclass(frozen=True)
class Copies:
    graph: Graph
    """What is searched."""
    barred: Array
    """Ascending."""
    arrivals: Array
    """For each of the user's vertices."""
    vertices: Array
    """The user's, for each that is searched; -1 for one that stands for a place."""
    arcs: Array | None = None
    """The user's, for each that is searched, or -1 if it is none. `None` if they are the same."""
    turn_costs: Array | None = None
    """For each arc that is searched, what its weight has beyond the user's."""

    @property
    def starts_apart(self) -> bool:
        """Whether a vertex leads to its own arrival only by a round trip."""
        return self.arcs is None

    @cached_property
    def by_arc(self) -> tuple[Array, Array]:
        """The searched arcs in the order of the user's, and where those of each start.

        An arc's first leaves the vertex itself, and not a copy.
        """
        assert self.arcs is not None
        counts = np.bincount(self.arcs + 1)
        return self.arcs.argsort(kind="stable"), np.r_[counts.cumsum(), len(self.arcs)]

    @cached_property
    def tails(self) -> Array:
        return self.graph._tails()


def barred_vertices(given: object, no_through: object, graph: Graph) -> Array | None:
    """Each once, ascending, for a call whose graph argument is `given`. An index has its own."""
    own = given._barred if isinstance(given, Indexed) else None
    if no_through is None:
        return own
    barred = arrays.distinct(arrays.vertex_list("no_through", no_through, graph.num_vertices))
    if own is not None and not np.array_equal(barred, own):
        raise ValueError(
            "no_through differs from the vertices that the index was built to bar; "
            "leave it out, or pass index.graph"
        )
    return barred


def copies_of(graph: Graph, barred: Array | None, threads: Threads) -> Copies | None:
    """The graph keeps the last, so that a short search costs only what it visits."""
    if graph._turns is None and (barred is None or not len(barred)):
        return None
    barred = _NONE if barred is None else barred
    copies: Copies | None = graph._copies
    if copies is None or not (copies.barred is barred or np.array_equal(copies.barred, barred)):
        make = _with_barred if graph._turns is None else _with_turns
        copies = graph._copies = make(graph, barred, threads)
    return copies


def _arrivals(count: int, apart: Array, first: int) -> Array:
    arrivals = np.arange(count, dtype=np.uint32)
    arrivals[apart] = first + np.arange(len(apart))
    return arrivals


def _with_barred(graph: Graph, barred: Array, threads: Threads) -> Copies:
    """Every arc keeps its position, so the weights are shared."""
    count = graph.num_vertices
    arrivals = _arrivals(count, barred, count)
    csr = np.pad(graph.indptr, (0, len(barred)), "edge"), arrivals.view(np.int32)[graph.indices]
    vertices = np.concatenate([np.arange(count, dtype=np.int32), barred.astype(np.int32)])
    return Copies(Graph._build((*csr, graph.weights), threads), barred, arrivals, vertices)


def _with_turns(graph: Graph, barred: Array, threads: Threads) -> Copies:
    """A saved index depends on the order of these vertices and arcs."""
    states = graph._turn_states()
    count = graph.num_vertices
    has_copies, is_barred = np.zeros((2, count), bool)
    has_copies[states.vertices[count:]] = has_copies[barred] = is_barred[barred] = True
    apart = np.flatnonzero(has_copies)
    arrivals = _arrivals(count, apart, len(states.vertices))

    costs = states.costs(graph._weights)
    slots = np.flatnonzero(costs < np.inf)
    tails, heads = states.tails()[slots], states.heads[slots]
    if len(barred):
        vertices = states.vertices[heads]
        heads = np.where(is_barred[vertices], arrivals.view(np.int32)[vertices], heads)
    goes_home = has_copies[states.vertices]
    degrees = np.bincount(tails, minlength=len(goes_home)) + goes_home
    indptr = np.pad(np.r_[0, degrees.cumsum()], (0, len(apart)), "edge")
    # The arc to its arrival is a state's last.
    is_real = np.ones(indptr[-1], bool)
    is_real[indptr[1 : len(degrees) + 1][goes_home] - 1] = False

    def laid_out(real: Array, others: Array | int) -> Array:
        values = np.empty(len(is_real), real.dtype)
        values[is_real] = real
        values[~is_real] = others
        return values

    arcs = states.arcs[slots]
    costs = costs[slots]
    indptr = indptr.astype(np.int32) if indptr[-1] < 2**31 else indptr
    heads = laid_out(heads, arrivals[states.vertices[goes_home]])
    searched = Graph._build((indptr, heads, laid_out(_weights(graph, arcs, costs), 0)), threads)
    vertices = np.concatenate([states.vertices, apart.astype(np.int32)])
    return Copies(searched, barred, arrivals, vertices, laid_out(arcs, -1), laid_out(costs, 0))


def _weights(graph: Graph, arcs: Array, costs: Array) -> Array:
    own = np.ones(len(arcs), np.int32) if graph._weights is None else graph._weights[arcs]
    if graph._has_float_distances:
        return own.astype(np.float64) + costs if costs.any() or own.dtype.kind == "i" else own
    if int(own.max(initial=0)) + int(costs.max(initial=0)) >= arguments.INT64.max:
        raise OverflowError("a weight and the cost of its turn do not fit in 64 bits")
    weights: Array = own + costs.astype(np.int64)
    is_narrow = own.dtype == np.int32 and weights.max(initial=0) < 2**31
    return weights.astype(np.int32) if is_narrow else weights
