"""NetworkX's functions, with its signatures, results and exceptions."""

from collections.abc import Callable, Iterator
from typing import Any

import networkx as nx

from relaxpq._dag import relatives
from relaxpq._interop.networkx_backend.converted import Converted, Search


def _from_each(G: Converted, solve: Callable[..., Any], cutoff: Any = None) -> Iterator[Any]:
    if cutoff is not None and not (isinstance(cutoff, int | float) and cutoff >= 0):
        # Later, inside the iterator, would be too late to decline.
        raise NotImplementedError("the cutoff is negative, or neither an int nor a float")
    return ((node, solve([node], cutoff)) for node in G.places)


def _paths_only(trees: Iterator[Any]) -> Iterator[Any]:
    return ((node, paths) for node, (_, paths) in trees)


def _hops(cutoff: Any) -> Any:
    if cutoff is not None and cutoff % 1 > 0:
        raise NotImplementedError("the cutoff is not a whole number of edges")
    return cutoff


def _by_method(G: Converted, weight: Any, method: str) -> Search:
    if method not in ("dijkstra", "bellman-ford"):
        raise ValueError(f"method not supported: {method}")
    return G.search(weight, negative=method == "bellman-ford")


def _relatives(G: Converted, source: Any, find: Callable[..., Any]) -> set[Any]:
    if source not in G.places:
        raise nx.NetworkXError(f"The node {source} is not in the {'di' * G.is_directed()}graph.")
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


def all_pairs_dijkstra(G: Converted, cutoff: Any = None, weight: Any = "weight") -> Any:
    return _from_each(G, G.search(weight).tree, cutoff)


def all_pairs_dijkstra_path(G: Converted, cutoff: Any = None, weight: Any = "weight") -> Any:
    return _paths_only(all_pairs_dijkstra(G, cutoff, weight))


def all_pairs_dijkstra_path_length(G: Converted, cutoff: Any = None, weight: Any = "weight") -> Any:
    return _from_each(G, G.search(weight).lengths, cutoff)


def single_source_bellman_ford(
    G: Converted, source: Any, target: Any = None, weight: Any = "weight"
) -> Any:
    search = G.search(weight, negative=True)
    if source == target and source in G.places:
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


def all_pairs_bellman_ford_path(G: Converted, weight: Any = "weight") -> Any:
    return _paths_only(_from_each(G, G.search(weight, negative=True).tree))


def all_pairs_bellman_ford_path_length(G: Converted, weight: Any = "weight") -> Any:
    return _from_each(G, G.search(weight, negative=True).lengths)


def single_source_shortest_path(G: Converted, source: Any, cutoff: Any = None) -> Any:
    return G.search(None).tree([source], _hops(cutoff))[1]


def single_source_shortest_path_length(G: Converted, source: Any, cutoff: Any = None) -> Any:
    return G.search(None).lengths([source], _hops(cutoff))


def all_pairs_shortest_path(G: Converted, cutoff: Any = None) -> Any:
    return all_pairs_dijkstra_path(G, _hops(cutoff), None)


def all_pairs_shortest_path_length(G: Converted, cutoff: Any = None) -> Any:
    return all_pairs_dijkstra_path_length(G, _hops(cutoff), None)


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
    if source is None and target is None:
        return _paths_only(_from_each(G, search.tree))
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
    if source is None and target is None:
        return _from_each(G, search.lengths)
    if source is None:
        return search.reversed().lengths([target])
    if target is None:
        return search.lengths([source])
    if weight is None:
        return search.meet(source, target)[0]
    solve = dijkstra_path_length if method == "dijkstra" else bellman_ford_path_length
    return solve(G, source, target, weight)


def has_path(G: Converted, source: Any, target: Any) -> Any:
    try:
        return bool(bidirectional_shortest_path(G, source, target))
    except nx.NetworkXNoPath:
        return False


def descendants(G: Converted, source: Any) -> Any:
    return _relatives(G, source, relatives.descendants)


def ancestors(G: Converted, source: Any) -> Any:
    return _relatives(G, source, relatives.ancestors)
