"""Reads the ways in which each link is open from the cells of a column."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from relaxpq._graph.columns import is_direction, plain
from relaxpq._graph.links import BACKWARD, FORWARD
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.warn import warn

BOTH = FORWARD | BACKWARD
_UNKNOWN = 4

Meanings = dict[str, int]
"""The ways for each text of a cell, in lower case. That of a blank one is empty."""

_WORDS = {"forward": FORWARD, "backward": BACKWARD, "both": BOTH, "closed": 0}
# These mean the same in a column of any name.
_PLAIN = _WORDS | {"reverse": BACKWARD, "ft": FORWARD, "tf": BACKWARD, "b": BOTH}
_PLAIN |= dict.fromkeys(["two-way", "two way", "twoway", "bidirectional"], BOTH)
_FLAGS = dict.fromkeys(["true", "t", "yes", "y", "1"], FORWARD)
_FLAGS |= dict.fromkeys(["false", "f", "no", "n", "0"], BOTH)
_SIGNS = {"1": FORWARD, "-1": BACKWARD, "0": BOTH}
# OpenStreetMap leaves the tag off a two-way street.
_ONEWAY = _FLAGS | _SIGNS | {"": BOTH, "alternating": BOTH}
_BY_NAME = {"directed": _FLAGS, "oneway": _ONEWAY, "direction": _SIGNS, "dir": _SIGNS}
_IN_WORDS = {
    "directed": "true or yes (forward only), or false or no (both ways)",
    "oneway": "true or yes (forward only), false or no (both ways), or -1 (backward only)",
    **dict.fromkeys(["direction", "dir"], "1 (forward only), -1 (backward only) or 0 (both ways)"),
}
# Beside one of these, F and T stand for "from" and "to", as in GIS files.
_OF_GIS = {"b", "ft", "tf"}


def key_of(name: str) -> str:
    return re.sub(r"\W", "", plain(name))


def checked_meanings(given: object) -> Meanings:
    if not isinstance(given, Mapping):
        raise arguments.wrong_type("direction_values", "a dict such as {'F': 'forward'}", given)
    return {
        _text(cell): _WORDS[arguments.choice("each of direction_values", word, _WORDS)]
        for cell, word in given.items()
    }


def read_ways(
    name: str, cells: Array, given: Meanings | None, place: Callable[[int], str] = "row {}".format
) -> Array:
    """The ways of each link. `cells` are flags, numbers or text; `place` names a row in errors."""
    distinct, kinds = _distinct(cells)
    ways = _decode(name, distinct, given or {})[kinds]
    if ways.max(initial=0) > BOTH:
        row = int((ways > BOTH).argmax())
        cell = distinct[kinds[row]]
        found = repr(cell) if _text(cell) else "no value"
        usual = _IN_WORDS.get(key_of(name))
        rule = (
            f"each cell must be {usual}"
            if usual
            else f"the name {name!r} does not say which way that is"
        )
        raise ValueError(
            f"column {name!r} has {found} in {place(row)}: {rule}. To say what it means, pass "
            f"direction_values={{{_key(cell)!r}: ...}} with one of {', '.join(map(repr, _WORDS))}"
        )
    letters = {str(cell).strip() for cell in distinct if _text(cell)}
    if (
        key_of(name) == "oneway"
        and letters <= {"F", "T"}
        and set(map(_text, letters)) - set(given or ())
    ):
        warn(
            f"column {name!r} has only F and T, which were read as false and true. To say so, pass "
            "direction_values={'F': 'both', 'T': 'forward'}; if they are from and to, as in GIS "
            "files, pass direction_values={'F': 'forward', 'T': 'backward'}"
        )
    return ways


def are_flags(cells: Array) -> bool:
    texts = set(map(_text, _distinct(cells)[0])) - {""}
    return bool(texts) and texts <= set(_FLAGS)


def gephi_ways(cells: Array) -> Array | None:
    """The ways of each link, if this is Gephi's `Type` column."""
    kinds = list(map(str, cells.tolist()))
    if not is_direction(distinct := set(kinds)):
        return None
    two_way = {k for k in distinct if is_direction({k}) and k.strip().lower() != "directed"}
    return np.array([BOTH if kind in two_way else FORWARD for kind in kinds], np.uint8)


def warn_if_unused(
    name: str,
    cells: Array,
    ends: tuple[Array, Array],
    is_directed: bool,
    reverse_weights: Array | None,
) -> None:
    """For a column that seems to give directions, and was not asked for. The ends are vertices."""
    distinct, kinds = _distinct(cells)
    by_kind = _decode(name, distinct, {})
    strange = [_key(distinct[at]) for at in np.flatnonzero(by_kind == _UNKNOWN)]
    has_known = any(_text(distinct[at]) for at in np.flatnonzero(by_kind != _UNKNOWN))
    if not has_known or (any(strange) and key_of(name) != "oneway"):
        return
    ways = by_kind[kinds]
    advice = f"direction_column={name!r}"
    if strange:
        advice += f", with direction_values for {', '.join(map(repr, strange[:5]))},"
    if is_directed and reverse_weights is not None:
        if count := np.count_nonzero((ways == FORWARD) & (reverse_weights >= 0)):
            warn(
                f"column {name!r} makes {count} links one-way that the reverse weights open: "
                f"pass {advice} to follow both, or direction_column=False"
            )
    elif is_directed:
        rows = np.flatnonzero(ways & BACKWARD)
        if count := np.count_nonzero(~_have_twins(ends, rows, slice(None))):
            warn(
                f"column {name!r} opens {count} links backward, but each was read as forward only: "
                f"pass {advice} to follow it, or direction_column=False"
            )
    elif count := np.count_nonzero((ways < BOTH) & (ends[0] != ends[1])):
        warn(
            f"column {name!r} makes {count} links one-way, but directed=False opened both ways: "
            f"pass {advice} in its place to follow it, or add direction_column=False"
        )


def warn_if_listed_twice(name: str, ways: Array, ends: tuple[Array, Array]) -> None:
    """OSMnx has a row for each direction of a two-way street, and a `oneway` column too."""
    rows = np.flatnonzero((ways == BOTH) & (ends[0] != ends[1]))
    if rows.size and 2 * (count := np.count_nonzero(_have_twins(ends, rows, rows))) > rows.size:
        warn(
            f"the rows already list both directions of {count // 2} two-way links, so column "
            f"{name!r} gives each of those twice: pass direction_column=False, or keep one "
            "row of each"
        )


def _have_twins(ends: tuple[Array, Array], rows: Array, among: Array | slice) -> Array:
    """Whether each of `rows` is listed the other way round. The result is in another order."""
    sources, targets = ends
    listed = np.sort(sources[among].astype(np.int64) << 32 | targets[among])
    needed = np.sort(targets[rows].astype(np.int64) << 32 | sources[rows])
    found: Array = (
        listed.take(listed.searchsorted(needed), mode="clip") == needed if rows.size else rows > 0
    )
    return found


def _distinct(cells: Array) -> tuple[list[Any], Array]:
    """The values that occur, and which each cell has."""
    if cells.dtype.kind in "biuf":
        is_blank = cells != cells
        values = arrays.distinct(cells[~is_blank])
        # NaN sorts last.
        return values.tolist() + [None] * bool(is_blank.any()), values.searchsorted(cells)
    items = cells.tolist()
    if not set(map(type, items)) <= {str, type(None)}:
        items = [None if arrays.is_missing(item) else str(item) for item in items]
    places = {item: at for at, item in enumerate(dict.fromkeys(items))}
    return list(places), np.fromiter(map(places.__getitem__, items), np.intp, len(items))


def _decode(name: str, distinct: list[Any], given: Meanings) -> Array:
    texts = list(map(_text, distinct))
    meanings = _BY_NAME.get(key_of(name), {}) | _PLAIN
    if not _OF_GIS.isdisjoint(texts):
        meanings |= {"f": FORWARD, "t": BACKWARD, "": BOTH}
        if "y" not in texts:
            # Some files mean "not one-way" by it, and others "no travel".
            meanings.pop("n", None)
    meanings |= given
    return np.array([meanings.get(text, _UNKNOWN) for text in texts], np.uint8)


def _key(cell: Any) -> Any:
    return cell if _text(cell) else ""


def _text(cell: Any) -> str:
    text = "" if arrays.is_missing(cell) else str(cell).strip().lower()
    number = re.fullmatch(r"\+?(-?\d+)([.,]0*)?", text)
    return number[1] if number else text
