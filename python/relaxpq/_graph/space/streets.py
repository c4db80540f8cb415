"""What follows from a graph's links and lines, whatever its weights and turns are.

A **street** is a link, or two one-way links that are each other's way back, as OSMnx lists them.
"""

from __future__ import annotations

import zlib
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._graph.links import LinkArcs, Links
from relaxpq._graph.space.crs import Surface
from relaxpq._graph.space.lines import Lines, take_rows
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array


class Drawing(NamedTuple):
    coordinates: Array | None
    lines: Lines | None
    crs: str | None


class Streets:
    """Each part is worked out when it is first needed, and kept."""

    def __init__(
        self, indptr: Array, heads: Array, links: Links, is_symmetric: bool, drawing: Drawing
    ) -> None:
        self.indptr = indptr
        self.heads = heads
        self.links = links
        self.num_vertices = len(indptr) - 1
        self._is_symmetric = is_symmetric
        self.coordinates, self._own_lines, self.crs = drawing
        self._trees: dict[Surface, _core.SegmentTree] = {}

    @cached_property
    def tails(self) -> Array:
        return np.arange(self.num_vertices, dtype=np.int32).repeat(np.diff(self.indptr))

    @cached_property
    def link_arcs(self) -> LinkArcs:
        ends = self.links.with_arcs(self.tails, self.heads)
        if not self._is_symmetric:
            return ends
        is_one_arc = (ends.sources == ends.targets) & (ends.backward < 0)
        return ends._replace(backward=np.where(is_one_arc, ends.forward, ends.backward))

    def arcs_of_codes(self, codes: Array) -> Array:
        links = np.maximum(codes, ~codes)
        ends = self.link_arcs
        return np.where(codes >= 0, ends.forward[links], ends.backward[links])

    @cached_property
    def lines(self) -> Lines | None:
        """The links' own, or else straight ones between their vertices."""
        if self._own_lines is not None or self.coordinates is None:
            return self._own_lines
        places = np.vstack([self.coordinates, [np.nan, np.nan]])
        ends = self.link_arcs
        return Lines.straight(take_rows(places, ends.sources), take_rows(places, ends.targets))

    def required_lines(self, purpose: str) -> Lines:
        if self.lines is None:
            raise ValueError(
                f"{purpose} needs coordinates, and the graph has none: make it from a map, from "
                "lines, or with vertices= or coordinates="
            )
        return self.lines

    def tree(self, surface: Surface) -> _core.SegmentTree:
        if surface not in self._trees:
            lines = self.required_lines("snap").in_degrees(surface)
            self._trees[surface] = _core.SegmentTree(lines.flat, surface.shape, arguments.threads())
        return self._trees[surface]

    @cached_property
    def twins(self) -> Array:
        """For each link, the other one of its street, or -1."""
        sources, targets, forward, backward = self.link_arcs
        twins = np.full(self.links.count, -1)
        one_way = np.flatnonzero((forward >= 0) != (backward >= 0))
        ends = sources[one_way].astype(np.int64), targets[one_way].astype(np.int64)
        keys = ends[0] << 32 | ends[1]
        wanted = ends[1] << 32 | ends[0]
        order = keys.argsort(kind="stable")
        firsts, stops = (keys[order].searchsorted(wanted, side) for side in ("left", "right"))
        if self._own_lines is None:
            pairs = self._only_each_other(one_way, one_way[order], firsts, stops - firsts)
        else:
            pairs = _with_same_line(
                self._own_lines, one_way, one_way[order], firsts, stops - firsts
            )
        # Both must run with their lines, or both against.
        own, other = (it[(forward[pairs[0]] >= 0) == (forward[pairs[1]] >= 0)] for it in pairs)
        twins[own] = other
        return twins

    def _only_each_other(
        self, links: Array, by_ends: Array, firsts: Array, counts: Array
    ) -> tuple[Array, Array]:
        own = links[counts == 1]
        other = by_ends[firsts[counts == 1]]
        between = np.sort(self.tails.astype(np.int64) << 32 | self.heads)
        ends = (
            self.link_arcs.sources[own].astype(np.int64),
            self.link_arcs.targets[own].astype(np.int64),
        )
        is_alone = own != other
        for key in ends[0] << 32 | ends[1], ends[1] << 32 | ends[0]:
            is_alone &= between.searchsorted(key, "right") - between.searchsorted(key) == 1
        return own[is_alone], other[is_alone]

    @cached_property
    def arcs_along(self) -> Array:
        """For each link, the arcs that run along its street from its source, and towards that."""
        _, _, forward, backward = self.link_arcs
        has_twin = self.twins >= 0
        with_line = np.where(has_twin & (forward < 0), backward[self.twins], forward)
        return np.column_stack(
            [with_line, np.where(has_twin & (backward < 0), forward[self.twins], backward)]
        )

    @cached_property
    def arcs_back(self) -> Array:
        """For each arc, the one that goes back along its street, or -1."""
        there, back = self.arcs_along[(self.arcs_along >= 0).all(axis=1)].T
        found = np.full(len(self.heads), -1)
        found[there] = back
        found[back] = there
        return np.where(found == np.arange(len(found)), -1, found)

    @cached_property
    def identity(self) -> tuple[int, ...]:
        """Equal for a graph, its reverse, and their copies in files and pickles."""
        sources, targets, forward, backward = self.link_arcs
        has_arcs = (forward >= 0) | (backward >= 0)
        ends = (targets, sources) if self.links.is_reversed else (sources, targets)
        parts = [np.where(has_arcs, it, -1).astype(np.int32) for it in ends]
        parts += [] if self.coordinates is None else [np.nan_to_num(self.coordinates)]
        parts += (
            [] if self._own_lines is None else [self._own_lines.offsets, _sums(self._own_lines)]
        )
        checks = (zlib.crc32(np.ascontiguousarray(part).reshape(-1).data) for part in parts)
        return self.num_vertices, self.links.count, *checks


def _sums(lines: Lines) -> Array:
    """Of the bits of the coordinates, so that it is the same if the lines are turned."""
    sums: Array = np.array([axis.view(np.uint64).sum() for axis in lines.points.T])
    return sums


def _with_same_line(
    lines: Lines, links: Array, by_ends: Array, firsts: Array, counts: Array
) -> tuple[Array, Array]:
    """Of the links with its ends swapped, each takes the first that is free and has its line."""
    twins = np.full(len(lines.offsets) - 1, -1)
    for rank in range(int(counts.max(initial=0))):
        is_open = (counts > rank) & (twins[links] < 0)
        links = links[is_open]
        firsts = firsts[is_open]
        counts = counts[is_open]
        others = by_ends[firsts + rank]
        may_match = (
            (twins[others] < 0) & (links < others) & (lines.sizes[links] == lines.sizes[others])
        )
        own = links[may_match]
        other = others[may_match]
        mine = lines.take(own)
        theirs = lines.take(other).turned()
        differences = np.r_[0, (mine.points != theirs.points).any(axis=1).cumsum()]
        is_same = np.diff(differences[mine.offsets]) == 0
        chosen = arrays.first_of_each(other[is_same])
        own = own[is_same][chosen]
        other = other[is_same][chosen]
        # Among self loops, one may be both a seeker and sought.
        is_free = ~np.isin(own, other)
        twins[own[is_free]] = other[is_free]
        twins[other[is_free]] = own[is_free]
    paired = np.flatnonzero(twins >= 0)
    return paired, twins[paired]
