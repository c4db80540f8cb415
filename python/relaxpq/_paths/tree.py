"""The answer of a search from one source."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relaxpq import _core
from relaxpq._graph.links import Links
from relaxpq._graph.values import arc_values
from relaxpq._paths.forest import Forest, LastLinks
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array, Vertex
from relaxpq._support.distances import is_reached
from relaxpq._support.errors import NoPathError


class ShortestPaths:
    """Distances from a source, and the paths that have them.

    `shortest_paths` and the named methods make it; its constructor is private.

    Attributes
    ----------
    stats : dict
        How they were found: `method`, `threads`, `seconds`, `relaxations` (edges examined), `scans`
        (vertices examined, with repeats), and what the method adds.

    Examples
    --------
    >>> import relaxpq as rq
    >>> paths = rq.dijkstra(rq.Graph.from_edges([0, 2], [1, 0]), 0)
    >>> paths.reached.tolist(), paths.predecessors.tolist(), paths.stats["method"]
    ([True, True, False], [-1, 0, -1], 'dijkstra')
    """

    def __init__(
        self, distances: Array, forest: Forest, stats: dict[str, Any], beyond_limit: bool = False
    ) -> None:
        # With negative weights, the forest also has the vertices that the limit hides.
        self._beyond_limit = beyond_limit
        self._distances = distances
        self._forest = forest
        self._parent_links: Array | None = None
        self.stats = stats

    @property
    def distances(self) -> Array:
        """One for each vertex: `inf`, or `UNREACHABLE` for integers, where there is no path."""
        return self._distances

    @property
    def reached(self) -> NDArray[np.bool_]:
        """Whether each vertex has a path."""
        mask: NDArray[np.bool_] = is_reached(self._distances)
        return mask

    @property
    def predecessors(self) -> NDArray[np.int32]:
        """The vertex before each on its path; -1 at sources and unreached vertices.

        They make a forest, worked out on first use from the graph and `distances` as they are then.
        """
        return self._where_reached(self._forest.parents())

    @property
    def origins(self) -> NDArray[np.int32]:
        """The source that each vertex's path starts at; -1 where there is none."""
        roots = _core.origins(self._forest.parents(), arguments.threads())
        return np.where(self.reached, roots.astype(np.int32), np.int32(-1))

    @property
    def parent_links(self) -> Array:
        """The last link of each vertex's path; -1 at sources and unreached vertices."""
        return self._where_reached(self._all_parent_links())

    def _all_parent_links(self) -> Array:
        if self._parent_links is None:
            has_one, links = self._forest.last_links()
            by_vertex = np.full(len(has_one), -1, links.dtype)
            by_vertex[has_one] = links.of_arcs(slice(None))
            self._parent_links = by_vertex
        return self._parent_links

    def _where_reached(self, values: Array) -> Array:
        return np.where(self.reached, values, np.int32(-1)) if self._beyond_limit else values

    def path_to(self, vertex: Vertex) -> NDArray[np.int32]:
        """Give the vertices of a shortest path.

        Parameters
        ----------
        vertex : int
            Where it ends.

        Returns
        -------
        ndarray of int32
            From the source to `vertex`, both included.

        Raises
        ------
        NoPathError
            If `vertex` was not reached.
        IndexError
            If it is out of range.

        Examples
        --------
        >>> import relaxpq as rq
        >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
        >>> rq.shortest_paths(graph, 0).path_to(2).tolist()
        [0, 1, 2]
        """
        target = arrays.vertex("vertex", vertex, len(self._distances))
        if not is_reached(self._distances[target]):
            raise NoPathError(f"no path leads to {self._forest.ids.name(target)}")
        return _core.walk_back(self._forest.parents(), target)

    def links_to(self, vertex: Vertex) -> Array:
        """Give the links of the path that `path_to` gives.

        Parameters
        ----------
        vertex : int
            Where it ends.

        Returns
        -------
        ndarray of int
            From the source on. Of parallel links it is the lightest, and then the lowest-numbered.

        Raises
        ------
        NoPathError, IndexError
            As for `path_to`.

        Examples
        --------
        >>> import relaxpq as rq
        >>> graph = rq.Graph.from_edges([1, 0, 0], [2, 2, 1], [2, 5, 1])
        >>> rq.shortest_paths(graph, 0).links_to(2).tolist()
        [2, 0]
        """
        links: Array = self._all_parent_links()[self.path_to(vertex)[1:]]
        return links

    def sums(self, values: Any) -> NDArray[np.float64]:
        """Add up other values of the links along each vertex's path.

        Parameters
        ----------
        values : array_like, str or tuple
            A number for each link, or the name of an attribute; or two such, ``(forward,
            backward)``. Paths that were pickled have no graph, and take no names.

        Returns
        -------
        ndarray of float64
            One for each vertex: 0 at sources, and NaN where there is no path.

        Raises
        ------
        ValueError
            If there is not one value for each link, or a link that is used has NaN.

        Examples
        --------
        >>> import relaxpq as rq
        >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
        >>> rq.shortest_paths(graph, 0).sums([300, 400, 500]).tolist()
        [0.0, 300.0, 800.0]
        """
        has_one, links = self._forest.last_links()
        steps = np.zeros(len(has_one))
        if (by_arc := self._forest.values_by_arc(values)) is None:
            steps[has_one] = arc_values("values", values, links, self._forest.attributes)
        else:
            steps[has_one] = by_arc
        sums = _core.sums_down(self._forest.parents(), steps, arguments.threads())
        sums[~self.reached] = np.nan
        return sums

    def __repr__(self) -> str:
        reached, method = np.count_nonzero(self.reached), self.stats.get("method")
        return f"<ShortestPaths: {reached} of {len(self._distances)} vertices reached, by {method}>"

    def __getstate__(self) -> dict[str, Any]:
        # The forest is far smaller than the graph that it would otherwise take along.
        state = {
            "distances": self._distances,
            "parents": self._forest.parents(),
            "stats": self.stats,
        }
        if self._forest.has_links:
            links = self._forest.last_links().links
            state |= {"num_links": links.count, "link_codes": links.codes}
        return {**state, "beyond_limit": self._beyond_limit}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._distances, self.stats = state["distances"], state["stats"]
        self._beyond_limit, self._parent_links = state["beyond_limit"], None
        parents, last_links = np.require(state["parents"], np.int32, ["C", "A"]), None
        if "link_codes" in state:
            last_links = LastLinks(parents >= 0, Links(state["num_links"], state["link_codes"]))
        self._forest = Forest(None, parents, last_links)
