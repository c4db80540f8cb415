"""Runs NetworkX's own code on a graph as it is now, and counts what that reads."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property
from typing import Any

import networkx as nx

Charge = Callable[[int], None]
"""It is told of each node and arc that is read, and may raise to stop the search."""


class _Rows(Mapping[Any, Any]):
    def __init__(self, rows: Mapping[Any, Any], charge: Charge) -> None:
        self._rows = rows
        self._charge = charge

    def __getitem__(self, node: Any) -> Any:
        row = self._rows[node]
        self._charge(1 + len(row))
        return row

    def __iter__(self) -> Iterator[Any]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)


def is_metered(graph: Any) -> bool:
    return type(getattr(graph, "_adj", None)) is _Rows


@cache
def _cached_views(kind: type) -> frozenset[str]:
    """Such as `adj`, which would lead round the meter."""
    return frozenset(name for name in dir(kind) if isinstance(getattr(kind, name), cached_property))


def run(name: str, graph: Any, charge: Charge, arguments: dict[str, Any]) -> Any:
    twin = object.__new__(type(graph))
    views = _cached_views(graph.__class__)
    state = {key: value for key, value in vars(graph).items() if key not in views}
    for key in state.keys() & {"_adj", "_succ", "_pred"}:
        state[key] = _Rows(state[key], charge)
    vars(twin).update(state, __networkx_cache__=None)
    return getattr(nx, name)(twin, **arguments, backend="networkx")
