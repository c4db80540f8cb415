"""Where paths start and end, and which of those are the same."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relaxpq._graph.space.places import Places
from relaxpq._support import arrays
from relaxpq._support.aliases import Array

# Up to here, a Python set is faster than a sort.
_FEW = 64
# Among up to this many values, a binary search is faster than a second sort.
_CACHED = 4096
# Fewer repeats than this share cost less to search again than to copy.
_REPEATS_WORTH_SHARING = 0.2


Ends = Array | Places
"""Sources or targets."""


def positions_of(ends: Ends) -> Array:
    """Of each among them all, in their shape."""
    shape = ends.links.shape if isinstance(ends, Places) else ends.shape
    return np.arange(math.prod(shape)).reshape(shape)


def count_of(ends: Ends) -> int:
    return ends.links.size if isinstance(ends, Places) else ends.size


class PairEnds(NamedTuple):
    sources: Array
    targets: Array
    """Vertices. If either end is places, both are positions among those that were `given`."""
    given: tuple[Ends, Ends]
    """The sources and the targets, each in its own shape."""

    @property
    def are_alike(self) -> bool:
        """Whether each source is its own target."""
        first, last = self.given
        if isinstance(first, Places) and isinstance(last, Places):
            pairs = (first.links, last.links), (first.fractions, last.fractions)
            return all(np.array_equal(*both, equal_nan=True) for both in pairs)
        if isinstance(first, Places) or isinstance(last, Places):
            return False
        return np.array_equal(first, last)

    def paired(self) -> PairEnds:
        """Broadcast to one shape."""
        return PairEnds(*arrays.paired(self.sources, self.targets), self.given)


class Groups:
    """Some vertices, in groups of those that are the same."""

    def __init__(self, vertices: Array) -> None:
        self.count = len(vertices)
        self.order: Array | None = None
        """The positions of one group after another. `None` if they were in that order."""
        if (vertices[1:] < vertices[:-1]).any():
            self.order, vertices = _sorted_with_order(vertices)
        is_first = np.ones(self.count + 1, bool)
        np.not_equal(vertices[1:], vertices[:-1], out=is_first[1:-1])
        self.bounds = is_first.nonzero()[0]
        """Where each group starts in that order, and where the last ends."""
        has_repeats = len(self.bounds) <= self.count
        self.vertices: Array = vertices[self.bounds[:-1]] if has_repeats else vertices
        """That of each group, ascending."""

    def __len__(self) -> int:
        return len(self.vertices)

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.bounds)

    def members(self, span: slice) -> Array | slice:
        """The positions of a span of the groups."""
        within = slice(self.bounds[span.start], self.bounds[span.stop])
        return within if self.order is None else self.order[within]

    def firsts(self, most: int) -> Array:
        """The lowest positions of each group, all in ascending order."""
        members = arrays.runs(self.bounds[:-1], np.minimum(self.sizes, most))
        return members if self.order is None else np.sort(self.order[members])

    def to_members(self, by_group: Array) -> Array:
        """From a value for each group to one for each position."""
        values = np.empty(self.count, by_group.dtype)
        values[self.members(slice(0, len(self)))] = by_group.repeat(self.sizes)
        return values


def _sorted_with_order(values: Array) -> tuple[Array, Array]:
    if values.itemsize > 4 or not _FEW < len(values) < 2**32:
        order = np.argsort(values, kind="stable")
        return order, values[order]
    # One sort of both together is many times faster than `argsort`.
    both = values.astype(np.uint64) << np.uint64(32)
    both |= np.arange(len(values), dtype=np.uint64)
    both.sort()
    return both.astype(np.uint32).astype(np.intp), (both >> np.uint64(32)).astype(values.dtype)


class Distinct(NamedTuple):
    """Some values without their repeats, unless those are too few to matter."""

    values: Array
    positions: Array | None
    """Where each of the given ones is among them. `None` if they are as given."""

    @classmethod
    def of(cls, values: Array) -> Distinct:
        enough = (1 - _REPEATS_WORTH_SHARING) * len(values)
        if len(values) <= _FEW:
            if len(set(values.tolist())) >= enough:
                return cls(values, None)
        elif (values[1:] > values[:-1]).all():
            return cls(values, None)
        distinct = arrays.distinct(values)
        if len(distinct) >= enough:
            return cls(values, None)
        if len(distinct) <= _CACHED:
            return cls(distinct, distinct.searchsorted(values))
        groups = Groups(values)
        return cls(groups.vertices, groups.to_members(np.arange(len(groups))))

    def repeated(self, by_value: Array) -> Array:
        """From a row for each of the values to one for each that was given."""
        return by_value if self.positions is None else by_value[self.positions]


class Fans(NamedTuple):
    """Roots, which take a search each, and the leaves that those must reach."""

    roots: Array
    ends: Array | None
    """Where the leaves of each root stop. `None` if all have the same."""
    leaves: Array | None
    """`None` is every vertex."""


class PairFans:
    """Pairs, grouped so that those with one root share a search."""

    def __init__(self, roots: Groups, leaves: Array, chosen: Array | None = None) -> None:
        """`chosen` are their positions among all pairs, unless they are all."""
        self.roots = roots
        self.leaves = leaves
        self._chosen = chosen

    def __len__(self) -> int:
        return len(self.roots)

    def pairs(self, span: slice) -> Array | slice:
        """Those of a span of the roots, in the order of its `fans`."""
        members = self.roots.members(span)
        return members if self._chosen is None else self._chosen[members]

    def fans(self, span: slice) -> Fans:
        bounds = self.roots.bounds[span.start : span.stop + 1]
        ends = (bounds[1:] - bounds[0]).view(np.uintp)
        return Fans(self.roots.vertices[span], ends, self.leaves[self.roots.members(span)])

    def sample(self, count: int) -> Fans:
        """That many roots, evenly spread."""
        picked = evenly(len(self), count)
        sizes = self.roots.bounds[picked + 1] - self.roots.bounds[picked]
        members = arrays.runs(self.roots.bounds[picked], sizes)
        members = members if self.roots.order is None else self.roots.order[members]
        return Fans(
            self.roots.vertices[picked], sizes.cumsum().astype(np.uintp), self.leaves[members]
        )


def evenly(total: int, count: int) -> Array:
    """`count` positions, spread over `total`."""
    positions: Array = (2 * np.arange(count, dtype=np.int64) + 1) * total // (2 * count)
    return positions
