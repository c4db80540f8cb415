"""What a call takes as its graph: a `Graph`, an index of one, or a scipy matrix."""

from typing import Any

from relaxpq._graph.graph import Graph
from relaxpq._graph.inputs.from_scipy import is_sparse, scipy_to_csr
from relaxpq._support import arguments
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads


class Indexed:
    """Something made from a graph, which any call takes in its place."""

    _graph: Graph
    _barred: Array
    """Ascending. Its paths cross none of these."""
    _copies: Any
    _hierarchy: Any


def as_graph(graph: object, threads: Threads) -> Graph:
    if isinstance(graph, Graph):
        return graph
    if isinstance(graph, Indexed):
        return graph._graph
    if not is_sparse(graph):
        raise arguments.wrong_type("graph", "a Graph or a scipy sparse array or matrix", graph)
    return Graph._build(scipy_to_csr(graph, threads), threads)


def without_turns(graph: Graph) -> Graph:
    """For a call that cannot obey them."""
    if graph._turns is not None:
        raise ValueError(
            "this call cannot obey the graph's turns: pass graph.with_turns(None) to leave them out"
        )
    return graph


def unbarred_graph(graph: object, threads: Threads) -> Graph:
    """For a call that can neither keep paths out of some vertices, nor obey turns."""
    if isinstance(graph, Indexed) and len(graph._barred):
        raise ValueError(
            "this call cannot obey the index's no_through: pass index.graph to let paths cross "
            "those vertices"
        )
    return without_turns(as_graph(graph, threads))
