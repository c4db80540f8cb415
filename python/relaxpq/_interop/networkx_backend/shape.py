"""The nodes and edges of a graph whose cache does not tell when they change."""

import operator
from collections.abc import Iterable
from itertools import chain
from typing import Any

import networkx as nx

_FILTERS = (nx.coreviews.FilterAdjacency, nx.coreviews.FilterMultiAdjacency)
_UNIONS = (nx.coreviews.UnionAdjacency, nx.coreviews.UnionMultiAdjacency)
_values = operator.methodcaller("values")


def _is_fixed(test: Any) -> bool:
    """NetworkX's own filters copy what they are given. Any other may depend on anything."""
    return bool(getattr(test, "__module__", None) == nx.filters.__name__)


def _filtered(rows: Any, shows_node: Any, shows_edge: Any) -> dict[Any, Any]:
    shown = {node: row for node, row in rows.items() if shows_node(node)}
    return {
        tail: {head: edge for head, edge in row.items() if head in shown and shows_edge(tail, head)}
        for tail, row in shown.items()
    }


def tables_behind(rows: Any) -> list[Any]:
    """Those that fix what a view shows, and are many times quicker to read."""
    if type(rows) in _FILTERS and _is_fixed(rows.NODE_OK) and _is_fixed(rows.EDGE_OK):
        return tables_behind(rows._atlas)
    if type(rows) is nx.coreviews.FilterAdjacency:
        return [_filtered(rows._atlas, rows.NODE_OK, rows.EDGE_OK)]
    if type(rows) in _UNIONS:
        return tables_behind(rows._succ) + tables_behind(rows._pred)
    return [rows]


class Shape:
    """Equal for two moments if the same objects are in the same places. Weights are left out."""

    def __init__(self, behind: list[Any], is_multigraph: bool) -> None:
        self._sizes: list[int] = []
        self._objects: list[Any] = []
        level: Iterable[Any] = behind
        # Nodes, then neighbours, then the keys of parallel edges.
        for _ in range(3 if is_multigraph else 2):
            tables = list(level)
            self._sizes += map(len, tables)
            self._objects += chain.from_iterable(tables)
            level = chain.from_iterable(map(_values, tables))
        # The dicts of attributes, which a copy reads its weights from.
        self._objects += level

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Shape)
            and self._sizes == other._sizes
            and all(map(operator.is_, self._objects, other._objects))
        )
