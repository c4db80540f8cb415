"""The reachability index."""

from __future__ import annotations

from typing import Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relaxpq import _core
from relaxpq._files.streams import container
from relaxpq._graph.as_graph import unbarred_graph
from relaxpq._support import arguments, executors
from relaxpq._support.aliases import Array, FilePath
from relaxpq._support.arguments import Threads
from relaxpq._support.arrays import vertex_pairs

_FILTERED = ("records", "forward", "backward")
_PLAIN = ("indptr", "indices")
_RECORD_WORDS = 8
_BLOCK_QUERIES = 1 << 20


class ReachabilityIndex:
    """Answers exactly whether one vertex reaches another, in any directed graph.

    Parameters
    ----------
    graph : Graph or scipy sparse array or matrix
        It may have cycles. Weights are ignored.
    num_labels : int, optional
        How many of GRAIL's randomised interval labellings: by default 2, or 5 from 20,000 vertices
        and 6 arcs a vertex up.
    filters : bool, default True
        Adds landmarks, levels and a search from both ends, which are far faster. Without them it is
        GRAIL alone, and borrows the arrays of an acyclic graph.
    seed : int, default 0
        Fixes the labellings.
    {threads}

    Raises
    ------
    ValueError
        If a number is out of range.

    Examples
    --------
    >>> import relaxpq as rq
    >>> index = rq.ReachabilityIndex(rq.Graph.from_edges([0, 1], [1, 2]))
    >>> index.reaches(0, 2), index.reaches(2, 0)
    (True, False)
    """

    def __init__(
        self,
        graph: Any,
        *,
        num_labels: int | None = None,
        filters: bool = True,
        seed: int = 0,
        threads: int | None = None,
    ) -> None:
        if num_labels is not None:
            num_labels = arguments.integer("num_labels", num_labels, 1, _core.MAX_LABELS)
        options = num_labels, arguments.flag("filters", filters), arguments.seed(seed)
        team = arguments.threads(threads)
        ready = unbarred_graph(graph, team)
        count, arrays = _core.build_index(ready._csr, *options, team)
        own = {} if filters else {"indptr": ready.indptr, "indices": ready.indices}
        self._adopt(count, own | arrays)

    def _adopt(self, num_labels: int, arrays: dict[str, Array]) -> None:
        self._num_labels = num_labels
        self._arrays = arrays
        self._filters = "records" in arrays
        body = tuple(arrays[name] for name in (_FILTERED if self._filters else _PLAIN))
        nodes = len(body[0]) // _RECORD_WORDS if self._filters else len(body[0]) - 1
        self._num_vertices = len(arrays["nodes"]) or nodes
        self._core = _core.Reach(arrays["nodes"], arrays["intervals"], num_labels, body)

    def reaches(
        self,
        source: ArrayLike,
        target: ArrayLike,
        *,
        threads: int | None = None,
        executor: Any = None,
    ) -> Any:
        """Tell whether a path leads from each source to its target.

        Every vertex reaches itself. One call with arrays is far faster than a loop.

        Parameters
        ----------
        source, target : int or array_like of int
            Vertices. They broadcast.
        {threads}
        {executor}

        Returns
        -------
        bool or ndarray of bool
            A `bool` for two vertices.

        Raises
        ------
        {IndexError}
        ValueError
            If the shapes do not broadcast.

        Examples
        --------
        >>> import relaxpq as rq
        >>> index = rq.ReachabilityIndex(rq.Graph.from_edges([0, 1], [1, 2]))
        >>> index.reaches(1, [0, 1, 2]).tolist()
        [False, True, True]
        """
        team = arguments.threads(threads)
        if (
            executor is None
            and _is_borrowable(source)
            and _is_borrowable(target)
            and (source.shape, source.dtype) == (target.shape, target.dtype)
        ):
            return self._core.reaches(source.ravel(), target.ravel(), team).reshape(source.shape)
        sources, targets = vertex_pairs(source, target, self._num_vertices)
        starts, ends = sources.ravel(), targets.ravel()
        if executor is None:
            answers = self._core.reaches(starts, ends, team)
        else:
            executors.check(executor)
            size = min(starts.size // (4 * executors.workers(executor)) + 1, _BLOCK_QUERIES)
            team = executors.task_threads(threads, team)
            answers = np.empty(starts.size, bool)
            blocks = (
                (span, (starts[span], ends[span], team))
                for span in executors.spans(starts.size, size)
            )
            for span, found in executors.run(executor, _answer, self, blocks):
                answers[span] = found
        return answers.reshape(sources.shape) if sources.ndim else bool(answers[0])

    @property
    def intervals(self) -> NDArray[np.int32]:
        """A new array of shape `(n, num_labels, 2)`: each vertex's inner and outer ranks.

        The vertices of a strong component share theirs.
        """
        by_node = self._arrays["intervals"].view(np.int32).reshape(-1, self._num_labels, 2)
        nodes = self._arrays["nodes"]
        intervals: NDArray[np.int32] = by_node[nodes] if len(nodes) else by_node.copy()
        return intervals

    @property
    def nbytes(self) -> int:
        """The size of all the arrays that queries use, borrowed ones too."""
        return sum(array.nbytes for array in self._arrays.values())

    def save(self, path: FilePath) -> None:
        """Write the index to a file, whole or not at all.

        Parameters
        ----------
        path : str or path-like
            The file, which is replaced if it exists.

        Raises
        ------
        OSError
            If it cannot be written.

        Examples
        --------
        >>> import relaxpq as rq
        >>> rq.ReachabilityIndex(rq.Graph.from_edges([0], [1])).save("example.index")
        """
        container.write(path, container.INDEX, {"num_labels": self._num_labels}, self._arrays)

    @classmethod
    def load(cls, path: FilePath) -> ReachabilityIndex:
        """Read an index that `save` wrote. It needs no graph.

        Parameters
        ----------
        path : str or path-like
            The file.

        Returns
        -------
        ReachabilityIndex

        Raises
        ------
        FormatError
            If the file is damaged, or of a newer version.
        OSError
            If it cannot be read.

        Examples
        --------
        >>> import relaxpq as rq
        >>> rq.ReachabilityIndex(rq.Graph.from_edges([0], [1])).save("example.index")
        >>> rq.ReachabilityIndex.load("example.index").reaches(0, 1)
        True
        """
        index = cls.__new__(cls)
        threads = arguments.threads()
        with container.read(path, container.INDEX, threads, mapped=False) as (facts, arrays):
            index._adopt(facts["num_labels"], arrays)
            if len(arrays["nodes"]) and int(arrays["nodes"].max()) * 2 * index._num_labels >= len(
                arrays["intervals"]
            ):
                raise ValueError("a node is out of range")
            index.reaches([], [])
        return index

    def _describe(self) -> str:
        return f"{self._num_labels} labels{' and filters' * self._filters}, {self.nbytes:,} bytes"

    def __repr__(self) -> str:
        return f"<ReachabilityIndex: {self._num_vertices} vertices, {self._describe()}>"

    def __sizeof__(self) -> int:
        """Dask plans its memory and transfers by this."""
        return super().__sizeof__() + self.nbytes

    def __getstate__(self) -> dict[str, Any]:
        return {"num_labels": self._num_labels, "arrays": self._arrays}

    def __setstate__(self, state: dict[str, Any]) -> None:
        arrays = {name: container.aligned(array) for name, array in state["arrays"].items()}
        self._adopt(state["num_labels"], arrays)


def _is_borrowable(vertices: object) -> TypeGuard[Array]:
    """Whether the core reads it as it is. A checked copy can take longer than the answers."""
    return (
        type(vertices) is np.ndarray
        and vertices.ndim > 0
        and vertices.dtype in (np.int64, np.int32, np.uint32)
        and vertices.flags.aligned
    )


def _answer(index: ReachabilityIndex, sources: Array, targets: Array, threads: Threads) -> Array:
    return index._core.reaches(executors.received(sources), executors.received(targets), threads)
