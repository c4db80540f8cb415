"""The arguments that the calls for paths share, checked."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np

from relaxpq import _core
from relaxpq._network.added import as_vertices
from relaxpq._network.ends import Ends, PairEnds
from relaxpq._network.johnson import Reweighted
from relaxpq._network.network import Network
from relaxpq._support import arguments, executors
from relaxpq._support.aliases import Array
from relaxpq._support.distances import no_path


class Call:
    """The checked options of one call, and its network. `but` gives a changed copy."""

    def __init__(
        self,
        graph: Any,
        *,
        limit: object = None,
        dtype: object = None,
        threads: object = None,
        executor: Any = None,
        progress: object = False,
        no_through: object = None,
    ) -> None:
        executors.check(executor)
        self.executor = executor
        self.threads = arguments.threads(threads)
        self.task_threads = executors.task_threads(threads, self.threads)
        self.limit = arguments.limit(limit)
        self.progress = progress is not False and arguments.flag("progress", progress)
        self.network = Network(graph, no_through, self.threads)
        self.dtype = self.network.distance_dtype(dtype)
        self._reweighted: Reweighted | None = None
        if self.limit is not None and self.limit < 0 and not self.network.has_negative_weight:
            raise ValueError(f"limit must be zero or more, not {self.limit}")

    @property
    def is_one_block(self) -> bool:
        return self.executor is None and not self.progress

    @property
    def distance_of_no_trip(self) -> float:
        return 0 if self.limit is None or self.limit >= 0 else no_path(self.dtype)

    def but(self, **changes: Any) -> Call:
        other = copy.copy(self)
        vars(other).update(changes)
        return other

    def ends(self, name: str, given: object) -> Ends:
        return self.network.ends(name, given, self.dtype)

    def pair_ends(self, sources: object, targets: object) -> PairEnds:
        return self.network.pair_ends(sources, targets, self.dtype)

    def starting_at(self, given: object) -> tuple[Call, Array]:
        """For a search from each source. Places become vertices of a copy of the graph."""
        network, sources, _ = as_vertices(self.network, self.ends("source", given), self.threads)
        return self if network is self.network else self.but(network=network), sources

    def between_choices(self) -> Call:
        """For the vertices between which the paths of places run."""
        limit = None if self.network.has_negative_weight else self.limit
        return self.but(network=self.network.bare(), dtype=np.dtype(np.float64), limit=limit)

    def refuse_negative_cycle(self, sources: Array) -> None:
        """Before the sources are shared out, so that timing does not decide which is reported."""
        graph = self.network.searched
        integers = not graph._has_float_weights
        _core.solve(graph._csr, sources, _core.Method.auto(), None, integers, self.threads)

    def reweighted(self, sources: Array) -> Call:
        """The same call with no weight below zero, whose results `restore` turns back."""
        weights = Reweighted(self.network.searched, sources, self.limit, self.threads)
        return self.but(network=self.network.with_searched(weights.graph), _reweighted=weights)

    @property
    def is_reweighted(self) -> bool:
        return self._reweighted is not None

    @property
    def search_dtype(self) -> np.dtype[Any]:
        return self.dtype if self._reweighted is None else self._reweighted.dtype

    @property
    def search_dtype_name(self) -> str:
        return arguments.DTYPE_NAMES[self.search_dtype]

    def search_limit(self, sources: Array, one_for_all: bool = False) -> Array | float | None:
        """The limit in the weights that are searched, which may differ for each source."""
        if self._reweighted is None:
            return self.limit
        bounds = self._reweighted.bounds(sources)
        return (
            float(bounds.max(initial=0))
            if one_for_all and isinstance(bounds, np.ndarray)
            else bounds
        )

    def restore(self, found: Array, sources: Any, targets: Any) -> Array:
        """The real distances. The arguments broadcast."""
        if self._reweighted is None:
            return found
        return self._reweighted.restore(found, sources, targets, self.dtype)
