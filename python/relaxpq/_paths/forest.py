"""The parents and the last links of shortest paths, worked out from the distances on first use."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._graph.by_arc import ByArc
from relaxpq._graph.ids import Ids
from relaxpq._graph.links import Attributes, Links
from relaxpq._graph.values import arc_values
from relaxpq._network.network import Network
from relaxpq._support import arguments
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads


class Search(NamedTuple):
    network: Network
    sources: Array
    distances: Array
    """Exact, with no limit applied to negative weights, for each vertex that was searched."""
    threads: Threads


class LastLinks(NamedTuple):
    has_one: Array
    """Whether each vertex has a predecessor."""
    links: Links
    """With an "arc" for each vertex that has."""


class Forest:
    """Several threads may ask at once: at worst, both work out the same."""

    def __init__(
        self,
        search: Search | None,
        parents: Array | None = None,
        last_links: LastLinks | None = None,
    ) -> None:
        """One that was pickled has no search, and what came of it instead."""
        self._search = search
        self._parents = parents
        self._last_links = last_links
        self._parent_links: Array | None = None

    @property
    def attributes(self) -> Attributes | None:
        return None if self._search is None else self._search.network.given.attributes

    @property
    def ids(self) -> Ids:
        if self._search is None:
            return Ids(range(len(self.parents())))
        return self._search.network.given._ids

    @property
    def has_links(self) -> bool:
        return self._search is not None or self._last_links is not None

    def parents(self) -> Array:
        if self._parents is None:
            assert self._search is not None
            network, sources, distances, threads = self._search
            found = _core.predecessors(
                network.searched._csr, sources, distances, network.may_prepare(), threads
            )
            self._parents = network.fold(found, sources)
        return self._parents

    def last_links(self) -> LastLinks:
        if self._last_links is None:
            if self._search is None:
                raise ValueError("these paths have no links: they were pickled by 0.1.0")
            graph = self._search.network.given
            threads = self._search.threads
            arcs = _core.parent_arcs(graph._csr, self.parents(), threads)
            used = arcs[arcs >= 0]
            links = graph._links.of_arcs(used)
            codes = np.where(graph._links.are_backward(used), ~links, links)
            self._last_links = LastLinks(arcs >= 0, replace(graph._links, codes=codes))
        return self._last_links

    def predecessors(self) -> Array:
        return self.parents()

    def origins(self) -> Array:
        return _core.origins(self.parents(), arguments.threads()).astype(np.int32)

    def parent_links(self) -> Array:
        if self._parent_links is None:
            has_one, links = self.last_links()
            by_vertex = np.full(len(has_one), -1, links.dtype)
            by_vertex[has_one] = links.of_arcs(slice(None))
            self._parent_links = by_vertex
        return self._parent_links

    def path_to(self, vertex: int) -> Array:
        return _core.walk_back(self.parents(), vertex)

    def links_to(self, vertex: int) -> Array:
        links: Array = self.parent_links()[self.path_to(vertex)[1:]]
        return links

    def sums(self, values: object) -> Array:
        has_one, links = self.last_links()
        steps = np.zeros(len(has_one))
        if (by_arc := self._values_by_arc(values)) is None:
            steps[has_one] = arc_values("values", values, links, self.attributes)
        else:
            steps[has_one] = by_arc
        return _core.sums_down(self.parents(), steps, arguments.threads())

    def state(self) -> dict[str, Any]:
        """It is far smaller than the graph that a pickle would otherwise take along."""
        state: dict[str, Any] = {"parents": self.parents()}
        if self.has_links:
            links = self.last_links().links
            state |= {"num_links": links.count, "link_codes": links.codes}
        return state

    @classmethod
    def restored(cls, state: dict[str, Any]) -> Forest:
        parents = np.require(state["parents"], np.int32, ["C", "A"])
        last_links = None
        if "link_codes" in state:
            last_links = LastLinks(parents >= 0, Links(state["num_links"], state["link_codes"]))
        return cls(None, parents, last_links)

    def _values_by_arc(self, values: object) -> Array | None:
        """For the last arcs, if `values` were made from the graph's weights."""
        if self._search is None or not (isinstance(values, ByArc) and values.is_marked):
            return None
        graph = self._search.network.given
        threads = self._search.threads
        arcs = _core.parent_arcs(graph._csr, self.parents(), threads)
        return graph._arc_values("values", values)[arcs[arcs >= 0]]
