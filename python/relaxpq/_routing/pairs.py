"""Pairs of vertices, grouped so that those with one source share a search."""

from typing import NamedTuple

import numpy as np

from relaxpq._routing.job import Job
from relaxpq._support.aliases import Array


class PairBlock(NamedTuple):
    sources: Array
    ends: Array
    """Where the targets of each source stop."""
    targets: Array


class Pairs:
    def __init__(self, job: Job, sources: Array, targets: Array) -> None:
        """The arrays have one shape. A pair is known by its position in them, once flattened."""
        self.shape, self.count = sources.shape, sources.size
        self.sources, targets = sources.ravel(), targets.ravel()
        if job.split is not None:
            targets = np.where(self.sources == targets, targets, job.arrivals(targets))
        self.targets = targets
        self._order = np.argsort(self.sources, kind="stable")
        grouped = self.sources[self._order]
        firsts = np.flatnonzero(np.r_[True, grouped[1:] != grouped[:-1]][: self.count])
        self.distinct, self._bounds = grouped[firsts], np.r_[firsts, self.count].astype(np.uintp)

    def of(self, span: slice) -> Array:
        """The pairs of a span of the distinct sources, in the order of its block."""
        return self._order[self._bounds[span.start] : self._bounds[span.stop]]

    def block(self, span: slice) -> PairBlock:
        ends = self._bounds[span.start + 1 : span.stop + 1] - self._bounds[span.start]
        return PairBlock(self.distinct[span], ends, self.targets[self.of(span)])
