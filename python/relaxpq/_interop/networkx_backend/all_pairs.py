"""NetworkX's functions for all pairs. Like its own, each step sees the graph as it is by then."""

from collections.abc import Callable, Iterator
from typing import Any

import networkx as nx

from relaxpq._interop.networkx_backend import functions
from relaxpq._interop.networkx_backend.live import Live, Meter, Series, answer, networkx_answer

_PATHS_ARE_LAZY = tuple(map(int, nx.__version__.split(".")[:2])) >= (3, 5)


def is_asked_for(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
    if name in ("shortest_path", "shortest_path_length"):
        return all(end is None for end in (*args[1:3], kwargs.get("source"), kwargs.get("target")))
    return name.startswith("all_pairs")


def _from_each(function: Callable[..., Any], G: Live, **options: Any) -> Iterator[Any]:
    G.leave_cache()
    return _steps(function, G, options)


def _steps(function: Callable[..., Any], G: Live, options: dict[str, Any]) -> Iterator[Any]:
    series = Series()
    was_long = False
    for source in G.original:
        meter = Meter(G.original, options.get("weight"), series)
        arguments = {"source": source, **options}
        try:
            # After a long search the next is likely to be long too, so NetworkX need not start it.
            found = (
                function(meter.current_copy(), **arguments)
                if was_long
                else meter.answer(function, arguments)
            )
            reached = len(found[0] if isinstance(found, tuple) else found)
            was_long = options.get("cutoff") is None and meter.is_long(reached)
        except NotImplementedError:
            # Inside an iterator it is too late to decline.
            found = networkx_answer(function, G, **arguments)
            was_long = False
        yield source, found


def _between(
    function: Callable[..., Any], G: Live, source: Any, target: Any, weight: Any, method: str
) -> Any:
    functions.check_method(method)
    if source is None and target is None:
        return _from_each(function, G, weight=weight, method=method)
    return answer(function, G, source=source, target=target, weight=weight, method=method)


def all_pairs_dijkstra(G: Live, cutoff: Any = None, weight: Any = "weight") -> Any:
    return _from_each(functions.single_source_dijkstra, G, cutoff=cutoff, weight=weight)


def all_pairs_dijkstra_path(G: Live, cutoff: Any = None, weight: Any = "weight") -> Any:
    return _from_each(functions.single_source_dijkstra_path, G, cutoff=cutoff, weight=weight)


def all_pairs_dijkstra_path_length(G: Live, cutoff: Any = None, weight: Any = "weight") -> Any:
    return _from_each(functions.single_source_dijkstra_path_length, G, cutoff=cutoff, weight=weight)


def all_pairs_bellman_ford_path(G: Live, weight: Any = "weight") -> Any:
    return _from_each(functions.single_source_bellman_ford_path, G, weight=weight)


def all_pairs_bellman_ford_path_length(G: Live, weight: Any = "weight") -> Any:
    return _from_each(functions.single_source_bellman_ford_path_length, G, weight=weight)


def all_pairs_shortest_path(G: Live, cutoff: Any = None) -> Any:
    return _from_each(functions.single_source_shortest_path, G, cutoff=cutoff)


def all_pairs_shortest_path_length(G: Live, cutoff: Any = None) -> Any:
    return _from_each(functions.single_source_shortest_path_length, G, cutoff=cutoff)


def shortest_path(
    G: Live, source: Any = None, target: Any = None, weight: Any = None, method: str = "dijkstra"
) -> Any:
    paths = _between(functions.shortest_path, G, source, target, weight, method)
    return dict(paths) if source is None and target is None and not _PATHS_ARE_LAZY else paths


def shortest_path_length(
    G: Live, source: Any = None, target: Any = None, weight: Any = None, method: str = "dijkstra"
) -> Any:
    return _between(functions.shortest_path_length, G, source, target, weight, method)
