"""The answer of a search from one source."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from relaxpq import _core
from relaxpq._support import arrays
from relaxpq._support.aliases import Array, Vertex
from relaxpq._support.arguments import Threads
from relaxpq._support.distances import is_reached
from relaxpq._support.errors import NoPathError


class Forest:
    """The shortest-path forest, worked out from the exact distances on first use."""

    def __init__(
        self, csr: _core.Csr, sources: NDArray[np.uint32], distances: Array, threads: Threads
    ) -> None:
        self._state: Any = (csr, sources, distances, threads)

    def parents(self) -> NDArray[np.int32]:
        # One attribute, read once, so that several threads may ask at the same time.
        state = self._state
        if isinstance(state, tuple):
            state = self._state = _core.predecessors(*state)
        parents: NDArray[np.int32] = state
        return parents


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
        self._forest: Forest | NDArray[np.int32] = forest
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
        parents = self._parents()
        return np.where(self.reached, parents, np.int32(-1)) if self._beyond_limit else parents

    def _parents(self) -> NDArray[np.int32]:
        return self._forest.parents() if isinstance(self._forest, Forest) else self._forest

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
            raise NoPathError(f"no path leads to vertex {target}")
        return _core.walk_back(self._parents(), target)

    def __repr__(self) -> str:
        reached, method = np.count_nonzero(self.reached), self.stats.get("method")
        return f"<ShortestPaths: {reached} of {len(self._distances)} vertices reached, by {method}>"

    def __getstate__(self) -> dict[str, Any]:
        # The forest is far smaller than the graph that it would otherwise take along.
        state = {"distances": self._distances, "parents": self._parents(), "stats": self.stats}
        return {**state, "beyond_limit": self._beyond_limit}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._distances, self.stats = state["distances"], state["stats"]
        self._beyond_limit = state["beyond_limit"]
        self._forest = np.require(state["parents"], np.int32, ["C", "A"])
