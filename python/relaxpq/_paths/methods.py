"""The shortest-path methods by name, for the command line, the sweeps and the viewer."""

from collections.abc import Callable
from typing import Any, NamedTuple

from relaxpq._paths import sssp
from relaxpq._paths.tree import ShortestPaths


class Method(NamedTuple):
    solve: Callable[..., ShortestPaths]
    options: tuple[str, ...] = ()
    """Those that are its alone."""
    is_parallel: bool = True


METHODS = {
    "auto": Method(sssp.shortest_paths),
    "dijkstra": Method(sssp.dijkstra, is_parallel=False),
    "delta-stepping": Method(sssp.delta_stepping, ("delta", "strategy")),
    "multiqueue": Method(sssp.multiqueue_dijkstra, ("queue", "k", "reserve")),
    "bellman-ford": Method(sssp.bellman_ford, ("sync", "schedule")),
}
VARIANTS = {
    "strategy": ("shared", "channels"),
    "queue": ("lock-free", "try-lock", "decrease-key", "single-lock"),
    "sync": ("cas", "cas-deferred", "vertex-spinlock", "vertex-mutex", "graph-mutex"),
    "schedule": ("frontier", "sweep"),
}
TAKE_NEGATIVE_WEIGHTS = ("auto", "bellman-ford")


def parse(text: str) -> tuple[str, dict[str, Any]]:
    """A method and its options, from text such as `bellman-ford:sweep:vertex-mutex`."""
    name, *variants = text.split(":")
    if name not in METHODS:
        raise ValueError(f"the method must be one of {', '.join(METHODS)}, not {name!r}")
    known = {value: key for key in METHODS[name].options for value in VARIANTS.get(key, ())}
    if unknown := [variant for variant in variants if variant not in known]:
        raise ValueError(
            f"{name} has no variant {unknown[0]!r}; it has {', '.join(known) or 'none'}"
        )
    return name, {known[variant]: variant for variant in variants}


def solve(name: str, graph: Any, source: Any, threads: int | None, **options: Any) -> ShortestPaths:
    method = METHODS[name]
    return method.solve(
        graph, source, **options, **({"threads": threads} if method.is_parallel else {})
    )
