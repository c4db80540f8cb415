"""The links of a table that has lines: its rows, or their pieces."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from relaxpq._graph.attributes import Repeated
from relaxpq._graph.listed import ListedLinks
from relaxpq._graph.space.crs import Surface, are_alike, transformed, warn_if_mercator
from relaxpq._graph.space.lines import Bounds, Lines, take_rows
from relaxpq._graph.tables.lines import (
    JoinedLines,
    from_source_to_target,
    lines_by_row,
    misplaced,
    places_of_ends,
    shares_of_rows,
)
from relaxpq._graph.tables.parts import Parts, merged
from relaxpq._graph.tables.vertices import VertexTable
from relaxpq._graph.tables.ways import BOTH
from relaxpq._support.aliases import Array
from relaxpq._support.warn import warn


def row_lengths(parts: Parts) -> Array:
    warn_if_mercator(parts.crs)
    lengths = parts.lines.lengths(Surface.of(parts.crs))
    return np.bincount(parts.rows, lengths, len(parts.counts)).astype(np.float64, copy=False)


def joined_rows(parts: Parts, joined: JoinedLines, vertices: VertexTable | None) -> ListedLinks:
    """It has `ways` only if some rows have no line, and so are closed."""
    if (
        vertices is not None
        and vertices.crs
        and parts.crs
        and not are_alike(vertices.crs, parts.crs)
    ):
        raise ValueError("the lines and the vertices differ in their CRS: use to_crs on one")
    sources = joined.sources
    targets = joined.targets
    ways = None
    if (is_empty := parts.counts == 0).any():
        fate = "such links are closed" if joined.rows is None else "such rows are left out"
        warn(
            f"column {parts.name!r} has no line in row {is_empty.argmax()}: "
            f"{fate} ({is_empty.sum()})"
        )
        ways = ~is_empty * np.uint8(BOTH)
    if joined.rows is not None:
        firsts, lasts = (np.diff(joined.rows, **{end: -1}) != 0 for end in ("prepend", "append"))
        sources, targets = np.zeros((2, len(is_empty)), np.intp)
        sources[~is_empty] = joined.sources[firsts]
        targets[~is_empty] = joined.targets[lasts]
    return ListedLinks(
        sources,
        targets,
        ways=ways,
        num_vertices=len(joined.points),
        ids=None if vertices is None else vertices.ids_at(joined.points),
        coordinates=np.ascontiguousarray(joined.points[:, :2]),
        vertices=vertices,
        crs=parts.crs,
        lines=joined.lines,
    )


def in_pieces(by_row: ListedLinks, joined: JoinedLines, are_lengths: bool) -> ListedLinks:
    """Shares out the weights, which may be the rows' own lengths, and repeats the rest."""
    rows = joined.rows
    assert rows is not None
    weights = by_row.weights
    reverse_weights = by_row.reverse_weights
    if weights is not None:
        lengths = joined.lines.lengths(Surface.of_or_plane(by_row.crs, joined.lines.points))
        if not are_lengths or reverse_weights is not None:
            shares = shares_of_rows(lengths, rows)
        weights = lengths if are_lengths else _shared(weights[rows], shares)
        if reverse_weights is not None:
            reverse_weights = _shared(reverse_weights[rows], shares)
    return replace(
        _with_rows(by_row, rows),
        sources=joined.sources,
        targets=joined.targets,
        weights=weights,
        reverse_weights=reverse_weights,
    )


def _shared(weights: Array, shares: Array) -> Array:
    """A weight that closes its link still does, however short the piece."""
    is_closed = np.isinf(weights) | ((weights < 0) & (shares == 0))
    shared: Array = weights * np.where(is_closed, 1, shares)
    return shared


def _with_rows(listed: ListedLinks, rows: Array) -> ListedLinks:
    """The ways and attributes of these rows, with the attribute `row` unless that was made."""
    columns = {name: Repeated(column, rows) for name, column in listed.attributes.items()}
    if "row" in columns and not listed.has_rows:
        raise ValueError("the attribute 'row' is to number the rows: rename the table's own")
    ways = None if listed.ways is None else listed.ways[rows]
    attributes = {**columns, "row": columns.get("row", rows.astype(np.int64))}
    return replace(listed, ways=ways, attributes=attributes, labels=None, has_rows=True)


def within_bounds(listed: ListedLinks, bounds: Bounds) -> ListedLinks:
    if listed.lines is None:
        raise ValueError("bounds needs a column of lines, and the table has none")
    kept = links_within(listed.lines, bounds)
    return only_links(_with_rows(listed, kept), kept)


def links_within(lines: Lines, bounds: Bounds) -> Array:
    kept = np.flatnonzero(lines.touch(bounds))
    if not kept.size and lines.points.size:
        extent = tuple(np.r_[lines.points.min(axis=0), lines.points.max(axis=0)].tolist())
        raise ValueError(
            f"no link has a point within the bounds {tuple(bounds)}. They are (west, south, east, "
            f"north) in the file's coordinates, which span {extent}"
        )
    return kept


def only_links(listed: ListedLinks, kept: Array) -> ListedLinks:
    """Their ends, weights and lines, and only their vertices. The rest is left as it is."""
    assert listed.lines is not None
    assert listed.coordinates is not None
    is_used = np.zeros(len(listed.coordinates), bool)
    is_used[listed.sources[kept]] = is_used[listed.targets[kept]] = True
    numbers = is_used.cumsum() - 1
    used = np.flatnonzero(is_used)
    return replace(
        listed,
        sources=numbers[listed.sources[kept]],
        targets=numbers[listed.targets[kept]],
        weights=None if listed.weights is None else listed.weights[kept],
        reverse_weights=None if listed.reverse_weights is None else listed.reverse_weights[kept],
        num_vertices=len(used),
        ids=None if listed.ids is None else type(listed.ids)(listed.ids.take(used)),
        coordinates=take_rows(listed.coordinates, used),
        lines=listed.lines.take(kept),
    )


def with_lines_between(
    listed: ListedLinks, parts: Parts, doubt: Callable[[str], None] | None = None
) -> ListedLinks:
    """For links whose ends are named, and that have a line too.

    `doubt` is told if the lines show that those names are no vertices.
    """
    if not parts.counts.any():
        return listed
    lines = lines_by_row(merged(parts)[0])
    crs = listed.crs or parts.crs
    if listed.crs and parts.crs and not are_alike(listed.crs, parts.crs):
        lines = Lines(lines.offsets, transformed(lines.points, parts.crs, listed.crs))
    ends = (listed.sources, listed.targets)
    coordinates = listed.coordinates
    if coordinates is None:
        count = listed.num_vertices if listed.ids is None else len(listed.ids.values)
        assert count is not None
        coordinates = places_of_ends(lines, ends, count)
        if doubt and (rows := misplaced(lines, *(take_rows(coordinates, it) for it in ends))).size:
            doubt(f"lines that end far apart have the same id there, as in row {rows[0]}")
            return listed
    drawn = from_source_to_target(lines, *(take_rows(coordinates, it) for it in ends))
    if drawn is None:
        warn(f"the lines of {parts.name!r} do not run between the vertices, and are not kept")
        return listed
    return replace(listed, coordinates=coordinates, crs=crs, lines=drawn)
