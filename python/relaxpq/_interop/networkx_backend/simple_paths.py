"""NetworkX's endless list of paths. Each is the shortest not yet given, in the graph as it is."""

from collections import deque
from collections.abc import Iterator
from itertools import filterfalse
from typing import Any

import networkx as nx

from relaxpq._interop.networkx_backend import metered
from relaxpq._interop.networkx_backend.converted import Search
from relaxpq._interop.networkx_backend.live import Live, Meter, OverBudget, Series

_FIRST_BATCH = 8


def shortest_simple_paths(G: Live, source: Any, target: Any, weight: Any = None) -> Any:
    G.leave_cache()
    return _Paths(G.original, source, target, weight).each_once()


class _Paths:
    def __init__(self, graph: Any, source: Any, target: Any, weight: Any) -> None:
        self._graph = graph
        self._weight = weight
        self._ends = (source, target)
        self._given: set[tuple[Any, ...]] = set()
        self._series = Series()
        self._meter = Meter(graph, weight, self._series)

    def each_once(self) -> Iterator[list[Any]]:
        for path in self._paths():
            self._given.add(tuple(path))
            yield path

    def _was_given(self, path: list[Any]) -> bool:
        return tuple(path) in self._given

    def _by_networkx(self, charge: metered.Charge) -> Any:
        source, target = self._ends
        arguments = {"source": source, "target": target, "weight": self._weight}
        return metered.run("shortest_simple_paths", self._graph, charge, arguments)

    def _paths(self) -> Iterator[list[Any]]:
        """NetworkX's own code gives them until one of its steps is long."""
        try:
            for path in self._by_networkx(self._meter.charge):
                self._meter.settle()
                yield path
            return
        except OverBudget:
            pass
        try:
            yield from self._by_kernels()
        except NotImplementedError:
            # Inside an iterator it is too late to decline.
            yield from filterfalse(self._was_given, self._by_networkx(lambda _: None))

    def _current_search(self) -> Search:
        if not all(end in self._graph for end in self._ends):
            raise NotImplementedError("an end has been removed")
        return Meter(self._graph, self._weight, self._series).current_copy().search(self._weight)

    def _by_kernels(self) -> Iterator[list[Any]]:
        """Each batch is twice the last, so all of them take about twice as long as one."""
        search = self._meter.converted.search(self._weight)
        while True:
            count = 2 * len(self._given) + _FIRST_BATCH
            found = search.simple_paths(*self._ends, count)
            if not found and not self._given:
                raise nx.NetworkXNoPath("No path between {} and {}.".format(*self._ends))
            batch = deque(filterfalse(self._was_given, found))
            searched = search.graph
            while batch and search.graph is searched:
                yield batch.popleft()
                search = self._current_search()
            if len(found) < count and search.graph is searched:
                return
