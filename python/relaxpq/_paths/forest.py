"""The parents and the last links of shortest paths, worked out from the distances on first use."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._graph.by_arc import ByArc
from relaxpq._graph.ids import Ids
from relaxpq._graph.links import Attributes, Links
from relaxpq._network.network import Network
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
        self._search, self._parents, self._last_links = search, parents, last_links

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
            graph, threads = self._search.network.given, self._search.threads
            arcs = _core.parent_arcs(graph._csr, self.parents(), threads)
            used = arcs[arcs >= 0]
            links = graph._links.of_arcs(used)
            codes = np.where(graph._links.are_backward(used), ~links, links)
            self._last_links = LastLinks(arcs >= 0, replace(graph._links, codes=codes))
        return self._last_links

    def values_by_arc(self, values: object) -> Array | None:
        """For the last arcs, if `values` were made from the graph's weights."""
        if self._search is None or not (isinstance(values, ByArc) and values.is_marked):
            return None
        graph, threads = self._search.network.given, self._search.threads
        arcs = _core.parent_arcs(graph._csr, self.parents(), threads)
        return graph._arc_values("values", values)[arcs[arcs >= 0]]
