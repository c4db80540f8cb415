"""Shortest paths on a graph with turns, or from places. They are a forest only among the copies."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._graph.by_arc import ByArc
from relaxpq._graph.ids import Ids
from relaxpq._graph.links import Links
from relaxpq._graph.values import arc_values
from relaxpq._network.choices import Parts
from relaxpq._paths.forest import Search
from relaxpq._support import arguments
from relaxpq._support.aliases import Array


class _Tree(NamedTuple):
    """All but `arrivals` go by the vertices that were searched."""

    arrivals: Array
    vertices: Array
    parents: Array
    shares: Array
    """How much of its last link each has travelled. 0 if it has none."""
    codes: Array
    """Of that link's arc."""


class CopiedForest:
    """It has the methods of a `Forest`."""

    def __init__(self, search: Search, parts: Parts) -> None:
        """`parts` are those of the searched graph's last arcs, which leave the places."""
        self._search: Search | None = search
        self._shares = parts.shares
        self._found: _Tree | None = None
        given = search.network.given
        self._num_links = given.num_links
        self._has_turns = given._turns is not None

    @property
    def ids(self) -> Ids:
        if self._search is None:
            return Ids(range(len(self._tree.arrivals)))
        return self._search.network.given._ids

    @property
    def _tree(self) -> _Tree:
        if self._found is None:
            self._found = self._grow()
        return self._found

    def _last_arcs(self, parents: Array) -> Array:
        assert self._search is not None
        return _core.parent_arcs(self._search.network.searched._csr, parents, self._search.threads)

    def _grow(self) -> _Tree:
        assert self._search is not None
        network, sources, distances, threads = self._search
        copies = network.copies
        links = network.given._links
        assert copies is not None
        parents = _core.predecessors(copies.graph._csr, sources, distances, False, threads)
        searched = self._last_arcs(parents)
        has_link = np.flatnonzero(searched >= 0)
        has_link = has_link[network.original_arcs(searched[has_link]) >= 0]
        arcs = network.original_arcs(searched[has_link])
        shares = np.zeros(len(parents))
        codes = np.zeros(len(parents), np.int64)
        partial = (searched[has_link] - (copies.graph.num_edges - len(self._shares))).clip(-1)
        shares[has_link] = np.r_[self._shares, 1][partial]
        codes[has_link] = arcs if links.codes is None else links.codes[arcs]
        arrivals = copies.arrivals.copy()
        own = sources[sources < len(arrivals)]
        arrivals[own] = own
        return _Tree(arrivals, copies.vertices, parents, shares, codes)

    def _refuse_turns(self, name: str) -> None:
        if self._has_turns:
            raise ValueError(
                f"with turns a path may pass a vertex twice, so there are no {name}: use path_to "
                "and links_to, or search graph.with_turns(None)"
            )

    def predecessors(self) -> Array:
        self._refuse_turns("predecessors")
        parents = self._tree.parents[self._tree.arrivals]
        return np.where(parents >= 0, self._tree.vertices[parents], np.int32(-1))

    def parent_links(self) -> Array:
        self._refuse_turns("parent_links")
        tree = self._tree
        links = self._links(tree.arrivals)
        return np.where(tree.shares[tree.arrivals] > 0, links, -1).astype(links.dtype)

    def origins(self) -> Array:
        tree = self._tree
        roots = _core.origins(tree.parents, arguments.threads())[tree.arrivals].astype(np.int32)
        first_place = np.int32(np.count_nonzero(tree.vertices >= 0))
        return np.where(roots >= first_place, roots - first_place, roots)

    def _links(self, searched: Array) -> Array:
        return Links(self._num_links, self._tree.codes).of_arcs(searched)

    def _path(self, vertex: int) -> Array:
        return _core.walk_back(self._tree.parents, int(self._tree.arrivals[vertex]))

    def path_to(self, vertex: int) -> Array:
        path = self._path(vertex)
        vertices = self._tree.vertices[path]
        # From a copy to its arrival is no step.
        stays = (self._tree.shares[path[1:]] == 0) & (vertices[1:] == vertices[:-1])
        passed: Array = vertices[(vertices >= 0) & ~np.r_[False, stays]]
        return passed

    def links_to(self, vertex: int) -> Array:
        path = self._path(vertex)
        return self._links(path[self._tree.shares[path] > 0])

    def sums(self, values: Any) -> Array:
        tree = self._tree
        given = self._search and self._search.network.given
        has_link = tree.shares > 0
        steps = np.zeros(len(tree.shares))
        if self._search and given and isinstance(values, ByArc) and values.is_marked:
            arcs = self._search.network.original_arcs(self._last_arcs(tree.parents)[has_link])
            steps[has_link] = given._arc_values("values", values)[arcs]
        else:
            links = given._links if given else Links(self._num_links)
            used = replace(links, codes=tree.codes[has_link])
            steps[has_link] = arc_values(
                "values", values, used, given.attributes if given else None
            )
        return _core.sums_down(tree.parents, steps * tree.shares, arguments.threads())[
            tree.arrivals
        ]

    def state(self) -> dict[str, Any]:
        return {
            "copies": tuple(self._tree),
            "num_links": self._num_links,
            "has_turns": self._has_turns,
        }

    @classmethod
    def restored(cls, state: dict[str, Any]) -> CopiedForest:
        forest = cls.__new__(cls)
        forest._search = None
        forest._num_links = state["num_links"]
        forest._has_turns = state["has_turns"]
        forest._found = _Tree(*(np.require(it, requirements=["C", "A"]) for it in state["copies"]))
        return forest
