"""NetworkX's centralities and questions about a DAG, with its signatures and normalisations.

Each reads the whole graph, so each repays a copy at once.
"""

import math
from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np

from relaxpq._centrality.betweenness import betweenness
from relaxpq._centrality.closeness import closeness
from relaxpq._dag import longest, reduction
from relaxpq._graph.graph import Graph
from relaxpq._interop.networkx_backend.converted import Converted
from relaxpq._interop.networkx_backend.live import Live, Meter
from relaxpq._routing.matrix import distance_matrix
from relaxpq._support import arrays, executors
from relaxpq._support.aliases import Array
from relaxpq._support.distances import is_reached
from relaxpq._support.errors import CycleError

FUNCTIONS = (
    "betweenness_centrality",
    "closeness_centrality",
    "dag_longest_path",
    "edge_betweenness_centrality",
    "harmonic_centrality",
    "transitive_reduction",
)
_CELLS_AT_ONCE = 1 << 24


def _copy(G: Live, weight: Any) -> Converted:
    G.leave_cache()
    return Meter(G.original, weight).current_copy()


def _simple(graph: Graph) -> Graph:
    """To NetworkX a path is its nodes, so only the lightest of parallel arcs counts."""
    tails = graph._tails()
    weights = graph.weights
    order = np.lexsort((*([] if weights is None else [weights]), graph.indices, tails))
    arcs = order[
        np.diff(tails[order].astype(np.int64) << 32 | graph.indices[order], prepend=-1) > 0
    ]
    kept = None if weights is None else weights[arcs]
    indptr = tails[arcs].searchsorted(np.arange(graph.num_vertices + 1))
    return Graph(indptr, graph.indices[arcs], kept)


def _for_betweenness(G: Live, k: Any, weight: Any, seed: Any) -> tuple[Converted, Graph, Any]:
    """The copy, the graph to search, and the sample of sources if there is one."""
    converted = _copy(G, weight)
    graph = converted.search(weight).graph
    if (weights := graph.weights) is not None:
        negligible = np.spacing(weights.sum()) if graph._has_float_weights else 0
        if (weights <= negligible).any():
            raise NotImplementedError("a weight is zero, or may be lost in rounding")
    graph = _simple(graph) if G.is_multigraph() else graph
    if k is None:
        return converted, graph, None
    if tuple(map(int, nx.__version__.split(".")[:2])) < (3, 6) or k == 0:
        raise NotImplementedError("this NetworkX scales a sample in another way")
    return converted, graph, np.array(seed.sample(range(graph.num_vertices), k))


def _scale(sources: int, ends: int, normalized: bool, is_directed: bool) -> float:
    """From the paths of some sources to those of all, where `ends` nodes can be an end."""
    if ends < 2:
        return 1.0
    if sources == 0:
        return math.nan
    return (
        1 / (sources * (ends - 1)) if normalized else ends / (sources * (1 if is_directed else 2))
    )


def _as_an_end(graph: Graph, sample: Array | None) -> Array:
    """How many of the pairs with a path start or end at each vertex."""
    hops = graph.with_weights(None)
    if sample is None:
        return closeness(hops).reached + closeness(hops.reversed()).reached
    counts = np.zeros(graph.num_vertices, np.int64)
    for span in executors.spans(len(sample), _CELLS_AT_ONCE // len(counts) + 1):
        rows = distance_matrix(hops, sample[span])
        is_path = (rows > 0) & (rows < np.inf)
        counts += is_path.sum(axis=0)
        counts[sample[span]] += is_path.sum(axis=1)
    return counts


def betweenness_centrality(
    G: Live,
    k: Any = None,
    normalized: bool = True,
    weight: Any = None,
    endpoints: bool = False,
    seed: Any = None,
) -> dict[Any, float]:
    k = None if k == len(G.original) else k
    converted, graph, sample = _for_betweenness(G, k, weight, seed)
    scores = betweenness(graph, sources=sample, tolerance=0)
    if endpoints:
        scores += _as_an_end(graph, sample)
    ends = graph.num_vertices - (not endpoints)
    scales = np.full(len(scores), _scale(k or ends, ends, normalized, G.is_directed()))
    if sample is not None and not endpoints:
        # A source is on none of its own paths.
        scales[sample] = _scale(k - 1, ends, normalized, G.is_directed())
    return dict(zip(converted.places, (scores * scales).tolist(), strict=True))


def edge_betweenness_centrality(
    G: Live, k: Any = None, normalized: bool = True, weight: Any = None, seed: Any = None
) -> dict[Any, float]:
    converted, graph, sample = _for_betweenness(G, k, weight, seed)
    count = graph.num_vertices
    nodes = converted.nodes
    original = G.original
    scores = betweenness(graph, sources=sample, links=True, tolerance=0)
    scores *= _scale(k or count, count, normalized, G.is_directed())
    ends = zip(nodes[graph._tails()].tolist(), nodes[graph.indices].tolist(), strict=True)
    by_arc = dict(zip(ends, scores.tolist(), strict=True))
    by_pair = {
        (u, v): by_arc[u, v] + (0 if G.is_directed() else by_arc[v, u]) for u, v in original.edges()
    }
    if not G.is_multigraph():
        return by_pair
    by_edge = dict.fromkeys(original.edges, 0.0)
    for (u, v), score in by_pair.items():
        weights = {key: edge.get(weight, 1) for key, edge in original[u][v].items()}
        least = min(weights.values())
        lightest = [(u, v, key) for key in weights if weights[key] == least]
        by_edge |= dict.fromkeys(lightest, score / len(lightest))
    return by_edge


def closeness_centrality(
    G: Live, u: Any = None, distance: Any = None, wf_improved: bool = True, *, sp: Any = None
) -> Any:
    if sp is not None:
        raise NotImplementedError("the distances are given, so there is nothing to search")
    if u is not None and u not in G.original:
        raise nx.NodeNotFound(f"Source {u} is not in G")
    converted = _copy(G, distance)
    inward = converted.search(distance).reversed().graph
    sources = None if u is None else converted.places[u]
    reached, total, *_ = closeness(inward, sources=sources, dtype=inward._exact_dtype)
    scores = np.divide(reached, total, np.zeros(len(total)), where=total > 0)
    if wf_improved:
        scores *= reached / max(1, inward.num_vertices - 1)
    return dict(zip(converted.places, scores.tolist(), strict=True)) if u is None else scores.item()


def harmonic_centrality(
    G: Live, nbunch: Any = None, distance: Any = None, sources: Any = None
) -> dict[Any, float]:
    converted = _copy(G, distance)
    # An undirected view of a directed graph can have another weight each way, and NetworkX
    # then takes the one from whichever end it searches from.
    search = converted.search(distance)

    def vertices(nodes: Iterable[Any] | None) -> Array:
        found = [converted.places[node] for node in G.original.nbunch_iter(nodes)]
        return arrays.distinct(np.array(found, np.int64))

    ends, starts = vertices(nbunch), vertices(sources)
    if len(starts) == search.graph.num_vertices:
        inward = search.reversed().graph if len(ends) < len(starts) else search.graph.reversed()
        scores = closeness(inward, sources=ends, dtype=inward._exact_dtype).harmonic
    elif len(ends) < len(starts):
        scores = _reciprocals(search.reversed().graph, ends, starts)[0]
    else:
        scores = _reciprocals(search.graph, starts, ends)[1]
    return dict(zip(converted.nodes[ends].tolist(), scores.tolist(), strict=True))


def _reciprocals(graph: Graph, sources: Array, targets: Array) -> tuple[Array, Array]:
    """Their sum for each source, and for each target."""
    by_source, by_target = np.zeros(len(sources)), np.zeros(len(targets))
    for span in executors.spans(len(sources), _CELLS_AT_ONCE // (len(targets) + 1) + 1):
        rows = distance_matrix(graph, sources[span], targets, dtype=graph._exact_dtype)
        shares = np.divide(1, rows, np.zeros(rows.shape), where=(rows > 0) & is_reached(rows))
        by_source[span] = shares.sum(axis=1)
        by_target += shares.sum(axis=0)
    return by_source, by_target


def transitive_reduction(G: Live) -> Any:
    converted = _copy(G, None)
    graph = converted.search(None).graph
    nodes = converted.nodes
    try:
        arcs = reduction.transitive_reduction(graph)
    except CycleError:
        raise nx.NetworkXError("Directed Acyclic Graph required for transitive_reduction") from None
    reduced = nx.DiGraph()
    reduced.add_nodes_from(converted.places)
    tails, heads = nodes[graph._tails()[arcs]], nodes[graph.indices[arcs]]
    reduced.add_edges_from(zip(tails.tolist(), heads.tolist(), strict=True))
    return reduced


def dag_longest_path(
    G: Live, weight: Any = "weight", default_weight: Any = 1, topo_order: Any = None
) -> list[Any]:
    if topo_order is not None:
        raise NotImplementedError("the order is given")
    converted = _copy(G, None)
    graph = converted.with_default(weight, default_weight)
    try:
        path = longest.longest_path(graph, dtype=graph._exact_dtype)
    except CycleError:
        raise nx.NetworkXUnfeasible("Graph contains a cycle") from None
    assert graph.weights is not None
    # NetworkX's path ends as soon as it has its whole length.
    edges = len(np.trim_zeros(graph.weights[path.links], "b"))
    nodes: list[Any] = converted.nodes[path.vertices[: edges + 1]].tolist()
    return nodes
