"""NetworkX's searches on a current copy, with its signatures, results and exceptions.

Sources and targets are nodes: `live.answer` leaves any other call to NetworkX's own code.
"""

from collections.abc import Callable
from typing import Any

import networkx as nx

from relaxpq._dag import relatives
from relaxpq._interop.networkx_backend.converted import Converted, Search


def _hops(cutoff: Any) -> Any:
    if cutoff is not None and cutoff % 1 > 0:
        raise NotImplementedError("the cutoff is not a whole number of edges")
    return cutoff


def check_method(method: str) -> None:
    if method not in ("dijkstra", "bellman-ford"):
        raise ValueError(f"method not supported: {method}")


def _by_method(G: Converted, weight: Any, method: str) -> Search:
    return G.search(weight, negative=method == "bellman-ford")


def _relatives(G: Converted, source: Any, find: Callable[..., Any]) -> set[Any]:
    return set(G.nodes[find(G.search(None).graph, G.places[source])].tolist()) - {source}


def multi_source_dijkstra(
    G: Converted, sources: Any, target: Any = None, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    search = G.search(weight)
    if target is None:
        return search.tree(sources, cutoff)
    return search.path(list(sources), target, cutoff)


def multi_source_dijkstra_path(
    G: Converted, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return G.search(weight).tree(sources, cutoff)[1]


def multi_source_dijkstra_path_length(
    G: Converted, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return G.search(weight).lengths(sources, cutoff)


def single_source_dijkstra(
    G: Converted, source: Any, target: Any = None, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return multi_source_dijkstra(G, [source], target, cutoff, weight)


def single_source_dijkstra_path(
    G: Converted, source: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return G.search(weight).tree([source], cutoff)[1]


def single_source_dijkstra_path_length(
    G: Converted, source: Any, cutoff: Any = None, weight: Any = "weight"
) -> Any:
    return G.search(weight).lengths([source], cutoff)


def dijkstra_path(G: Converted, source: Any, target: Any, weight: Any = "weight") -> Any:
    return G.search(weight).path([source], target)[1]


def dijkstra_path_length(G: Converted, source: Any, target: Any, weight: Any = "weight") -> Any:
    return G.search(weight).length(source, target)


def bidirectional_dijkstra(G: Converted, source: Any, target: Any, weight: Any = "weight") -> Any:
    return G.search(weight).meet(source, target)


def single_source_bellman_ford(
    G: Converted, source: Any, target: Any = None, weight: Any = "weight"
) -> Any:
    search = G.search(weight, negative=True)
    if source == target:
        return 0, [source]
    return search.tree([source]) if target is None else search.path([source], target)


def single_source_bellman_ford_path(G: Converted, source: Any, weight: Any = "weight") -> Any:
    return single_source_bellman_ford(G, source, None, weight)[1]


def single_source_bellman_ford_path_length(
    G: Converted, source: Any, weight: Any = "weight"
) -> Any:
    return G.search(weight, negative=True).lengths([source])


def bellman_ford_path(G: Converted, source: Any, target: Any, weight: Any = "weight") -> Any:
    return single_source_bellman_ford(G, source, target, weight)[1]


def bellman_ford_path_length(G: Converted, source: Any, target: Any, weight: Any = "weight") -> Any:
    return single_source_bellman_ford(G, source, target, weight)[0]


def single_source_shortest_path(G: Converted, source: Any, cutoff: Any = None) -> Any:
    return G.search(None).tree([source], _hops(cutoff))[1]


def single_source_shortest_path_length(G: Converted, source: Any, cutoff: Any = None) -> Any:
    return G.search(None).lengths([source], _hops(cutoff))


def bidirectional_shortest_path(G: Converted, source: Any, target: Any) -> Any:
    return G.search(None).meet(source, target)[1]


def shortest_path(
    G: Converted,
    source: Any = None,
    target: Any = None,
    weight: Any = None,
    method: str = "dijkstra",
) -> Any:
    search = _by_method(G, weight, method)
    if source is None:
        return {node: path[::-1] for node, path in search.reversed().tree([target])[1].items()}
    if target is None:
        return search.tree([source])[1]
    if weight is not None and method == "bellman-ford":
        return bellman_ford_path(G, source, target, weight)
    return search.meet(source, target)[1]


def shortest_path_length(
    G: Converted,
    source: Any = None,
    target: Any = None,
    weight: Any = None,
    method: str = "dijkstra",
) -> Any:
    search = _by_method(G, weight, method)
    if source is None:
        return search.reversed().lengths([target])
    if target is None:
        return search.lengths([source])
    if weight is None:
        return search.meet(source, target)[0]
    solve = dijkstra_path_length if method == "dijkstra" else bellman_ford_path_length
    return solve(G, source, target, weight)


def _astar(G: Converted, ends: tuple[Any, Any], heuristic: Any, weight: Any, cutoff: Any) -> Any:
    """With lower bounds for a heuristic, A* finds a shortest path, as any other search does."""
    source, target = ends
    search = G.search(weight)
    if heuristic is not None:
        search.check_lower_bounds(heuristic, target)
    try:
        # To NetworkX's A*, a cutoff of 0 is none.
        return search.path([source], target, cutoff or None)
    except nx.NetworkXNoPath:
        raise nx.NetworkXNoPath(f"Node {target} not reachable from {source}") from None


def astar_path(
    G: Converted,
    source: Any,
    target: Any,
    heuristic: Any = None,
    weight: Any = "weight",
    *,
    cutoff: Any = None,
) -> Any:
    return _astar(G, (source, target), heuristic, weight, cutoff)[1]


def astar_path_length(
    G: Converted,
    source: Any,
    target: Any,
    heuristic: Any = None,
    weight: Any = "weight",
    *,
    cutoff: Any = None,
) -> Any:
    return _astar(G, (source, target), heuristic, weight, cutoff)[0]


def voronoi_cells(G: Converted, center_nodes: Any, weight: Any = "weight") -> Any:
    cells = G.search(weight).cells(center_nodes)
    if None in cells:
        cells["unreachable"] = cells.pop(None)
    return cells


def has_path(G: Converted, source: Any, target: Any) -> Any:
    try:
        return bool(bidirectional_shortest_path(G, source, target))
    except nx.NetworkXNoPath:
        return False


def descendants(G: Converted, source: Any) -> Any:
    return _relatives(G, source, relatives.descendants)


def ancestors(G: Converted, source: Any) -> Any:
    return _relatives(G, source, relatives.ancestors)
