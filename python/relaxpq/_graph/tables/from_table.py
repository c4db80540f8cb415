"""The links of a data frame, or of a dict of columns."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from relaxpq._graph.attributes import snapshot, wanted_attributes
from relaxpq._graph.columns import ColumnOptions, Table, is_end_word, named_ends
from relaxpq._graph.ids import Ids
from relaxpq._graph.links import BACKWARD, FORWARD
from relaxpq._graph.listed import ListedLinks
from relaxpq._graph.space.crs import Surface
from relaxpq._graph.tables import drawn, geometry
from relaxpq._graph.tables.directions import DirectionColumns, DirectionOptions
from relaxpq._graph.tables.frames import Frame
from relaxpq._graph.tables.lines import LineOptions, join_lines
from relaxpq._graph.tables.parts import Parts, parts_of, parts_of_shapes
from relaxpq._graph.tables.vertices import VertexTable
from relaxpq._graph.tables.ways import (
    BOTH,
    gephi_ways,
    read_ways,
    warn_if_listed_twice,
    warn_if_unused,
)
from relaxpq._graph.text_weights import refuse_dressed_numbers
from relaxpq._support import arguments
from relaxpq._support.aliases import Array
from relaxpq._support.warn import warn

_AS_DRAWN = LineOptions()


def table_links(
    table: Any,
    options: ColumnOptions,
    directions: DirectionOptions,
    *,
    attributes: Any = None,
    vertices: VertexTable | None = None,
    num_vertices: int | None = None,
    line_options: LineOptions = _AS_DRAWN,
) -> ListedLinks:
    """With `num_vertices`, the ids are vertices already."""
    frame = Frame(table, options)
    described = Table(
        frame.names, frame.has_header, frame.is_numeric, ends_need_names=frame.ends_need_names
    )
    shapes = geometry.geometry_columns(frame)
    if shapes and options.weight_column == "geometry" and "geometry" not in frame.names:
        options = replace(options, weight_column=shapes[0])
    described = directions.reserve(described, options, frame.column)
    ends, weight = _ends_and_weight(frame, described, options, shapes, line_options.joining)
    extra = directions.beside(described, ends, weight)
    used = [at for at in (*ends, weight, extra.reverse_weight, extra.direction) if at is not None]
    if weight is None and options.weighted is None:
        _refuse_unread_weights(frame, {*used, *shapes, *described.called(["id", "label"])})
    joined = None
    if len(ends) == 2:
        is_guess = bool(shapes) and options.source_column is None is options.target_column
        doubts = _Doubts([frame.names[at] for at in ends], line_options.is_of_features)
        with doubts.explaining() if is_guess else nullcontext():
            frame.require_rows(used + extra.ignored, filled=ends)
        listed = _with_ends(frame, ends, vertices, num_vertices)
        parts = _parts_beside_ends(frame, [at for at in shapes if at not in ends], weight)
        if parts is not None:
            listed = drawn.with_lines_between(listed, parts, doubts.report if is_guess else None)
    elif num_vertices is not None:
        raise ValueError("num_vertices does not apply to a table of lines")
    else:
        parts = parts_of(frame, ends[0], skips_others=line_options.is_of_features)
        joined = join_lines(parts, line_options)
        listed = drawn.joined_rows(parts, joined, vertices)
        frame.stand_in(ends[0], parts.counts)
        frame.require_rows(used + extra.ignored, filled=[])
    are_lengths = weight in shapes and parts is not None
    if weight is not None and parts is not None and are_lengths:
        frame.stand_in(weight, _lengths(parts, listed))
    listed = replace(
        _with_values(listed, frame, described, directions, extra, ends, weight),
        attributes=_attributes(frame, described, attributes),
        labels=frame.labels,
    )
    if joined is not None and joined.rows is not None:
        listed = drawn.in_pieces(listed, joined, are_lengths)
    return (
        listed if line_options.bounds is None else drawn.within_bounds(listed, line_options.bounds)
    )


class _Doubts(NamedTuple):
    """That two columns beside the lines name their ends, as their own names suggest."""

    names: list[str]
    are_fatal: bool

    def report(self, cause: str) -> None:
        if self.are_fatal:
            raise ValueError(self._message(cause))
        warn(self._message(cause))

    @contextmanager
    def explaining(self) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise ValueError(self._message(str(error))) from None

    def _message(self, cause: str) -> str:
        source, target = self.names
        return (
            f"columns {source!r} and {target!r} seem to name the ends, but {cause}. To join the "
            f"lines where they meet, pass tolerance=0.001; to use those columns, pass "
            f"source_column={source!r} and target_column={target!r}"
        )


def _parts_beside_ends(frame: Frame, shapes: list[int], weight: int | None) -> Parts | None:
    """Geometries that are not needed for the weights are kept only if they can be read."""
    if weight in shapes:
        return parts_of(frame, weight, skips_others=True)
    try:
        parts = parts_of(frame, shapes[0], skips_others=True) if shapes else None
    except (ValueError, ImportError):
        return None
    return parts if parts is not None and len(parts.counts) == len(frame.column(0)) else None


def _lengths(parts: Parts, listed: ListedLinks) -> Array:
    """A row with no line is straight, if it is known where its ends are."""
    lengths = drawn.row_lengths(parts)
    lacking = np.flatnonzero((parts.counts == 0) & (listed.ways is None))
    if lacking.size:
        straight = None if listed.lines is None else listed.lines.take(lacking)
        if straight is None or not straight.sizes.all():
            row = lacking[0 if straight is None else straight.sizes.argmin()]
            raise ValueError(f"column {parts.name!r} has no line in row {row}, and so no length")
        lengths[lacking] = straight.lengths(Surface.of(listed.crs))
    return lengths


def _with_values(
    listed: ListedLinks,
    frame: Frame,
    described: Table,
    directions: DirectionOptions,
    extra: DirectionColumns,
    ends: list[int],
    weight: int | None,
) -> ListedLinks:
    """With the weights and the ways."""
    is_directed = directions.directed is not False
    pairs = (listed.sources, listed.targets)
    ways = None
    if extra.direction is not None:
        name = frame.names[extra.direction]
        ways = read_ways(name, frame.column(extra.direction), directions.values)
        warn_if_listed_twice(name, ways, pairs)
    elif directions == DirectionOptions() and extra.reverse_weight is None:
        for at in set(described.called(["type"])) - {*ends, weight}:
            frame.require_rows([ends[0], at], filled=[])
            ways = gephi_ways(frame.column(at))
    hints = extra.ignored if ways is None else []
    if listed.ways is not None:
        usual = FORWARD if is_directed and extra.reverse_weight is None else BOTH
        ways = listed.ways & (np.uint8(usual) if ways is None else ways)
    weights, reverse_weights = _weights(frame, weight, extra, ways, is_directed)
    for at in hints:
        warn_if_unused(frame.names[at], frame.column(at), pairs, is_directed, reverse_weights)
    return replace(
        listed, weights=weights, reverse_weights=reverse_weights, ways=ways, directed=is_directed
    )


def _ends_and_weight(
    frame: Frame, table: Table, options: ColumnOptions, shapes: list[int], joining: str | None
) -> tuple[list[int], int | None]:
    """The ends are in two columns of ids, or in one of lines, as an option of `joining` says."""
    names = frame.names
    is_named = named_ends(names) or (len(names) <= 3 and sum(map(is_end_word, names)) > 1)
    is_chosen = options.source_column is not None or options.target_column is not None
    if joining and not shapes:
        raise ValueError(f"{joining} needs a column of lines, and the table has none")
    if joining and is_chosen:
        raise ValueError(f"{joining} contradicts source_column and target_column")
    # Beside any further column, the ends would need names.
    is_third_and_last = shapes == [2] and len(names) == 3
    has_ends = not shapes or is_named or is_chosen
    if not joining and (has_ends or (is_third_and_last and _first_columns_name_the_ends(frame, 2))):
        chosen = replace(table, has_lines=bool(shapes)).choose(options)
        return [chosen.source, chosen.target], chosen.weight
    weight = table.find("weight_column", options.weight_column)
    if weight is None and options.weighted is not False:
        spared = {*shapes, *itertools.chain(*named_ends(names))}
        others = [at for at in range(len(names)) if at not in spared]
        weight = replace(table, has_lines=True).weight_among(others, options)
    return [weight if weight is not None and weight in shapes else shapes[0]], weight


def _refuse_unread_weights(frame: Frame, spared: set[int]) -> None:
    for at, name in enumerate(frame.names):
        if at not in spared and frame.column(at).dtype.kind in "OUT":
            texts = [cell.strip() for cell in frame.sample(at) if isinstance(cell, str)]
            refuse_dressed_numbers(f"column {name!r}", texts)


def _first_columns_name_the_ends(frame: Frame, shapes: int) -> bool:
    """Whether they share ids, and each id is at one place only."""
    try:
        ids, *numbers = _number(frame.ids(0), frame.ids(1))
    except (TypeError, ValueError):
        return False
    if not np.isin(numbers[0], numbers[1]).any():
        return False
    if not geometry.are_lines(found := geometry.shapes_of(frame, shapes)):
        return True
    lines = join_lines(parts_of_shapes(found), _AS_DRAWN)
    named = np.concatenate(numbers)
    joined = np.r_[lines.sources, lines.targets]
    places = np.zeros(len(ids.values), np.int64)
    places[named] = joined
    return bool(np.array_equal(places[named], joined))


def _with_ends(
    frame: Frame, ends: list[int], vertices: VertexTable | None, num_vertices: int | None
) -> ListedLinks:
    if num_vertices is not None and vertices is not None:
        raise ValueError("num_vertices and vertices both declare the vertices: pass only one")
    for at in ends:
        refuse_geometry_as_id(frame.names[at], frame.first(at))
    if vertices is not None:
        sources, targets = (
            vertices.find(f"column {frame.names[at]!r}, row", frame.ids(at)) for at in ends
        )
        return ListedLinks(
            sources, targets, ids=vertices.ids, coordinates=vertices.coordinates, crs=vertices.crs
        )
    sources, targets = map(frame.ids, ends)
    if num_vertices is not None:
        return ListedLinks(sources, targets, num_vertices=num_vertices)
    ids, sources, targets = _number(sources, targets)
    return ListedLinks(sources, targets, ids=ids)


def refuse_geometry_as_id(name: str, cell: object) -> None:
    if geometry.is_extended(cell) or (geometry.has_its_name(name) and geometry.kind_of(cell)):
        raise ValueError(
            f"column {name!r} has geometries, which are no ids: to join lines at their ends, "
            "pass neither source_column nor target_column"
        )


def _weights(
    frame: Frame,
    weight: int | None,
    extra: DirectionColumns,
    ways: Array | None,
    is_directed: bool,
) -> tuple[Array | None, Array | None]:
    """Where each direction has a column, a closed one needs no weight."""
    if weight is None:
        return None, None
    if extra.reverse_weight is None:
        if ways is not None and not ways.all():
            weights = frame.weights(weight, blanks=True)
            if not np.isnan(weights[ways != 0]).any():
                return np.where(ways == 0, 0, weights), None
        frame.require_rows([weight], filled=[weight])
        return frame.weights(weight), None
    both = []
    if not is_directed:
        ways = np.array(FORWARD) if ways is None else ways & FORWARD
    for at, way in ((weight, FORWARD), (extra.reverse_weight, BACKWARD)):
        both.append(frame.weights(at, blanks=True))
        if (lacks := np.isnan(both[-1]) & (ways is None or ways & way != 0)).any():
            raise ValueError(
                f"column {frame.names[at]!r} has no value in row {lacks.argmax()}; "
                "a negative one closes that direction"
            )
    return both[0], both[1]


def _attributes(frame: Frame, table: Table, argument: Any) -> dict[str, Any]:
    wanted = wanted_attributes(argument)
    if wanted is None:
        shapes = geometry.named_geometry_columns(frame)
        return {name: _kept(frame, at) for at, name in enumerate(frame.names) if at not in shapes}
    kept = {}
    for choice in wanted:
        if not isinstance(choice, str):
            arguments.integer("each of attributes", choice, 0, 1 << 30)
        at = table.position("attributes:", choice)
        # Under the name that the caller used, which may differ in case or punctuation.
        kept[choice if isinstance(choice, str) else frame.names[at]] = _kept(frame, at)
    return kept


def _kept(frame: Frame, at: int) -> Any:
    column = frame.raw(at)
    is_one = hasattr(column, "__len__") and not isinstance(column, str)
    if not is_one or len(getattr(column, "shape", [0])) != 1:
        raise ValueError(f"attributes: {frame.names[at]!r} must be one column of values")
    return snapshot(column)


def _number(sources: Array, targets: Array) -> tuple[Ids, Array, Array]:
    """Integers ascend, and anything else comes in order of first appearance."""
    if sources.dtype.kind == targets.dtype.kind == "i":
        return _number_integers(sources, targets)
    places: dict[Any, int] = {}
    columns = [sources.tolist(), targets.tolist()]
    if "i" in (sources.dtype.kind, targets.dtype.kind) and {
        type(v) for c in columns for v in c
    } == {int, str}:
        # One column was read as text for the sake of a few ids. `index_of` finds either form.
        columns = [list(map(str, column)) for column in columns]
    pairs = zip(*columns, strict=True)
    ends = np.array(
        [places.setdefault(name, len(places)) for pair in pairs for name in pair], np.int64
    )
    return Ids(np.fromiter(places, object, len(places))), ends[::2], ends[1::2]


def _number_integers(sources: Array, targets: Array) -> tuple[Ids, Array, Array]:
    count = len(sources)
    least = min(int(sources.min()), int(targets.min())) if count else 0
    most = max(int(sources.max()), int(targets.max())) if count else 0
    if not 0 <= least <= most < 4 * count:
        ids, vertices = np.unique(np.concatenate([sources, targets]), return_inverse=True)
        return Ids(ids.astype(np.int64)), vertices[:count], vertices[count:]
    # Small ids need no sorting.
    occurs = np.zeros(most + 1, bool)
    occurs[sources] = occurs[targets] = True
    if occurs.all():
        return Ids(range(most + 1)), sources, targets
    ranks = occurs.cumsum(dtype=np.uint32).view(np.int32) - 1
    return Ids(np.flatnonzero(occurs).astype(np.int64)), ranks[sources], ranks[targets]
