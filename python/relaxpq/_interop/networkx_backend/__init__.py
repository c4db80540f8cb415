"""The NetworkX backend: the object that NetworkX dispatches to."""

from collections.abc import Iterator
from typing import Any

from _relaxpq_backend_info import FUNCTIONS

from relaxpq._interop.networkx_backend import (
    all_pairs,
    functions,
    live,
    metered,
    simple_paths,
    whole_graph,
)

# Below this many nodes, NetworkX has finished before a kernel has started.
_FEWEST_NODES = 100

globals().update(
    (
        name,
        getattr(all_pairs, name, None)
        or getattr(simple_paths, name, None)
        or getattr(whole_graph, name, None)
        or live.entry(getattr(functions, name)),
    )
    for name in FUNCTIONS.split()
)


def _graph(args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    return args[0] if args else kwargs.get("G")


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """What depends on the weights themselves is declined later, by `NotImplementedError`."""
    if metered.is_metered(_graph(args, kwargs)):
        return "NetworkX's own code is being tried"
    # A* has its heuristic before its weight.
    by_name = kwargs.get("weight"), kwargs.get("distance")
    if any(map(callable, (*args[4 if name.startswith("astar") else 1 :], *by_name))):
        return "a weight is a function"
    if name.startswith(("multi_source", "voronoi")) and any(
        isinstance(value, Iterator)
        for value in (*args[1:], kwargs.get("sources"), kwargs.get("center_nodes"))
    ):
        return "the sources can be read only once"
    return True


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """NetworkX asks this only where the backend has priority, and the call did not name it."""
    graph = _graph(args, kwargs)
    if name in whole_graph.FUNCTIONS:
        return _repays_copy(name, graph, args, kwargs)
    if not live.can_keep_copy(graph):
        return "a copy of this graph could not be kept up to date"
    if len(graph) < _FEWEST_NODES:
        return "the graph is small"
    if name.startswith("astar") and any((*args[3:4], kwargs.get("heuristic"))):
        return "the heuristic would have to be called for every node"
    if all_pairs.is_asked_for(name, args, kwargs):
        return "NetworkX will ask again for each source"
    return live.account_of(graph).takes_offer() or "a conversion would not be repaid"


def _repays_copy(
    name: str, graph: Any, args: tuple[Any, ...], kwargs: dict[str, Any]
) -> bool | str:
    if len(graph) < _FEWEST_NODES:
        return "the graph is small"
    is_for_some = any(
        value is not None for value in (*args[1:2], *map(kwargs.get, ("u", "nbunch")))
    )
    if name in ("closeness_centrality", "harmonic_centrality") and is_for_some:
        return "a few searches may not repay a conversion"
    return True


def convert_from_nx(graph: Any, *_: Any, **__: Any) -> live.Live:
    """Copies nothing: only a call can tell whether a copy is worth making, or still true."""
    return live.Live(graph)


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result.original if isinstance(result, live.Live) else result
