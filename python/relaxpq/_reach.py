"""The reachability index."""

from __future__ import annotations

from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _arrays, _core
from ._arrays import Array
from ._files import _container
from ._files._compression import Path
from ._graph import as_graph

_FILTERED = ("records", "forward", "backward")
_PLAIN = ("indptr", "indices")
_RECORD_WORDS = 8


class ReachabilityIndex:
    """Answers exactly whether one vertex reaches another, in any directed graph.

    It has `num_labels` of GRAIL's randomised interval labellings: by default 2, or 5 for a large
    dense graph. `filters=False` is GRAIL alone, and borrows the arrays of an acyclic graph.
    `filters=True` adds landmarks, levels and a search from both ends, which are far faster.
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
            num_labels = _arguments.integer("num_labels", num_labels, 1, _core.MAX_LABELS)
        options = num_labels, _arguments.flag("filters", filters), _arguments.seed(seed)
        team = _arguments.threads(threads)
        ready = as_graph(graph, team)
        count, arrays = _core.build_index(ready._csr, *options, team)
        own = {} if filters else {"indptr": ready.indptr, "indices": ready.indices}
        self._adopt(count, own | arrays)

    def _adopt(self, num_labels: int, arrays: dict[str, Array]) -> None:
        self._num_labels, self._arrays = num_labels, arrays
        self._filters = "records" in arrays
        body = tuple(arrays[name] for name in (_FILTERED if self._filters else _PLAIN))
        nodes = len(body[0]) // _RECORD_WORDS if self._filters else len(body[0]) - 1
        self._num_vertices = len(arrays["nodes"]) or nodes
        self._core = _core.Reach(arrays["nodes"], arrays["intervals"], num_labels, body)

    @overload
    def reaches(self, source: int, target: int, *, threads: int | None = None) -> bool: ...
    @overload
    def reaches(
        self, source: ArrayLike, target: ArrayLike, *, threads: int | None = None
    ) -> Any: ...
    def reaches(self, source: ArrayLike, target: ArrayLike, *, threads: int | None = None) -> Any:
        """A `bool` for two vertices, or an array of them for arrays, which broadcast.

        Every vertex reaches itself. One call with arrays is far faster than a loop.
        """
        team = _arguments.threads(threads)
        sources = _arrays.vertices("source", source, self._num_vertices)
        targets = _arrays.vertices("target", target, self._num_vertices)
        if sources.shape != targets.shape:
            try:
                sources, targets = np.broadcast_arrays(sources, targets)
            except ValueError:
                shapes = f"{sources.shape} and {targets.shape}"
                raise ValueError(f"source and target have shapes {shapes}") from None
        answers = self._core.reaches(sources.ravel(), targets.ravel(), team)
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

    def save(self, path: Path) -> None:
        """Writes the index, whole or not at all. Loading it needs no graph."""
        _container.write(path, _container.INDEX, {"num_labels": self._num_labels}, self._arrays)

    @classmethod
    def load(cls, path: Path) -> ReachabilityIndex:
        """Reads what `save` wrote. A damaged or newer file is a `FormatError`."""
        index, threads = cls.__new__(cls), _arguments.threads()
        with _container.read(path, _container.INDEX, threads, mapped=False) as (facts, arrays):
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

    def __getstate__(self) -> dict[str, Any]:
        return {"num_labels": self._num_labels, "arrays": self._arrays}

    def __setstate__(self, state: dict[str, Any]) -> None:
        arrays = {name: _container.aligned(array) for name, array in state["arrays"].items()}
        self._adopt(state["num_labels"], arrays)
