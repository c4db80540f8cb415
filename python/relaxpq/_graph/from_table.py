"""The edges of a data frame, or of a dict of columns."""

from typing import Any, NamedTuple

import numpy as np

from relaxpq._graph.columns import ColumnOptions, Table, is_direction
from relaxpq._graph.frames import Frame
from relaxpq._graph.ids import Ids, is_int64, plain_times
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import INT64


class TableEdges(NamedTuple):
    sources: Array
    targets: Array
    weights: Array | None
    ids: Ids | None
    """`None` where the table held vertices."""


def table_edges(table: Any, options: ColumnOptions, *, by_row: bool, numbered: bool) -> TableEdges:
    """`by_row` lets a `Type` column make a row two-way. `numbered` says that ids are vertices."""
    frame = Frame(table, options)
    names, column = frame.names, frame.column
    described = Table(
        names, frame.has_header, frame.is_numeric, ends_need_names=frame.ends_need_names
    )
    chosen = described.choose(options)
    used = [at for at in chosen if at is not None]
    for at in used:
        if len(column(at)) != len(column(used[0])):
            raise ValueError(f"columns {names[used[0]]!r} and {names[at]!r} differ in length")
        if (row := frame.first_missing(at)) is not None:
            raise ValueError(f"column {names[at]!r} has no value in row {row}")
    sources, targets = (_ends(names[at], column(at)) for at in (chosen.source, chosen.target))
    weights = None if chosen.weight is None else frame.weights(chosen.weight)
    ids = None
    if not numbered:
        ids, sources, targets = _number(sources, targets)
    for at in described.called(["type"]) if by_row else []:
        if at not in used and is_direction(set(kinds := column(at).astype(str).tolist())):
            both = np.array([is_direction({k}) and k.strip().lower() != "directed" for k in kinds])
            rows = np.arange(len(kinds)).repeat(1 + (both & (sources != targets)))
            back = np.diff(rows, prepend=-1) == 0
            sources, targets = np.where(
                back, [targets[rows], sources[rows]], [sources[rows], targets[rows]]
            )
            weights = None if weights is None else weights[rows]
    return TableEdges(sources, targets, weights, ids)


def _ends(name: str, ids: Array) -> Array:
    if ids.dtype.kind in "mM":
        return plain_times(ids)
    if ids.dtype.kind == "O" and {int, str} <= set(map(type, ids)):
        texts = {item for item in ids if type(item) is str}
        twice = next((item for item in ids if type(item) is int and str(item) in texts), None)
        if twice is not None:
            raise ValueError(
                f"column {name!r} has both {twice} and {str(twice)!r}: give its ids one type"
            )
    return _integers_if_whole(ids)


def _integers_if_whole(ids: Array) -> Array:
    if ids.dtype.kind == "f":
        whole = ((ids == np.floor(ids)) & (np.abs(ids) < 2**53)).all()
    elif ids.dtype.kind == "O":
        whole = all(is_int64(v) for v in ids)
    else:
        whole = ids.dtype.kind == "u" and int(ids.max(initial=0)) <= INT64.max
    return ids.astype(np.int64) if whole else ids


def _number(sources: Array, targets: Array) -> tuple[Ids, Array, Array]:
    """Integers ascend, and anything else comes in order of first appearance."""
    if sources.dtype.kind == targets.dtype.kind == "i":
        ids, vertices = np.unique(np.concatenate([sources, targets]), return_inverse=True)
        return Ids(ids.astype(np.int64)), vertices[: len(sources)], vertices[len(sources) :]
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
