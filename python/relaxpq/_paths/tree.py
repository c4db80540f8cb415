"""The answer of a search from one source."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relaxpq._paths.copied_forest import CopiedForest
from relaxpq._paths.forest import Forest
from relaxpq._support import arrays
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
        self,
        distances: Array,
        forest: Forest | CopiedForest,
        stats: dict[str, Any],
        beyond_limit: bool = False,
    ) -> None:
        # With negative weights, the forest also has the vertices that the limit hides.
        self._beyond_limit = beyond_limit
        self._distances = distances
        self._forest = forest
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
        With turns there is none, and this is a `ValueError`: use `path_to`.
        """
        return self._where_reached(self._forest.predecessors())

    @property
    def origins(self) -> NDArray[np.int32]:
        """The source that each vertex's path starts at; -1 where there is none.

        For places, it is the position among them.
        """
        return np.where(self.reached, self._forest.origins(), np.int32(-1))

    @property
    def parent_links(self) -> Array:
        """The last link of each vertex's path; -1 at sources and unreached vertices."""
        return self._where_reached(self._forest.parent_links())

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
            From the source to `vertex`, both included. From a place, those that are passed.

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
        return self._forest.path_to(self._reached_vertex(vertex))

    def _reached_vertex(self, vertex: Vertex) -> int:
        target = arrays.vertex("vertex", vertex, len(self._distances))
        if not is_reached(self._distances[target]):
            raise NoPathError(f"no path leads to {self._forest.ids.name(target)}")
        return target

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
        NoPathError
            If `vertex` was not reached.
        IndexError
            If it is out of range.

        Examples
        --------
        >>> import relaxpq as rq
        >>> graph = rq.Graph.from_edges([1, 0, 0], [2, 2, 1], [2, 5, 1])
        >>> rq.shortest_paths(graph, 0).links_to(2).tolist()
        [2, 0]
        """
        return self._forest.links_to(self._reached_vertex(vertex))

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
        sums = self._forest.sums(values)
        sums[~self.reached] = np.nan
        return sums

    def __repr__(self) -> str:
        reached = np.count_nonzero(self.reached)
        method = self.stats.get("method")
        return f"<ShortestPaths: {reached} of {len(self._distances)} vertices reached, by {method}>"

    def __getstate__(self) -> dict[str, Any]:
        own = {
            "distances": self._distances,
            "stats": self.stats,
            "beyond_limit": self._beyond_limit,
        }
        return own | self._forest.state()

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._distances = state["distances"]
        self.stats = state["stats"]
        self._beyond_limit = state["beyond_limit"]
        self._forest = (CopiedForest if "copies" in state else Forest).restored(state)
