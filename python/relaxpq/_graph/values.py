"""Numbers that are given for each link, and are wanted for each arc."""

from typing import Any

import numpy as np

from relaxpq._graph.by_arc import ByArc
from relaxpq._graph.links import Attributes, Links
from relaxpq._support import arrays, labels
from relaxpq._support.aliases import Array
from relaxpq._support.warn import warn

# With fewer weights that differ, other values could follow them by chance.
_FEWEST_WEIGHTS = 8
# Of a correlation by chance, beyond which it is none.
_DEVIATIONS = 5
_SAMPLE = 1024


def arc_values(
    name: str,
    values: object,
    links: Links,
    attributes: Attributes | None,
    reverse: tuple[str, object] | None = None,
    as_weights: bool = False,
) -> Array:
    """One number for each arc. Backward arcs take the values of `reverse`, which has a name too.

    `values` may also be a pair `(forward, backward)`. NaN is an error only where an arc takes it,
    and so is `-inf` in weights.
    """
    if reverse is None and isinstance(values, tuple) and _is_pair(values):
        reverse = f"{name}[1]", values[1]
        name = f"{name}[0]"
        values = values[0]
    numbers = _by_arc(name, values, links, attributes)
    if reverse is not None:
        backward = _by_arc(*reverse, links, attributes)
        if links.codes is not None:
            numbers = np.where(links.codes < 0, backward, numbers)
    if numbers.dtype.kind == "f" and not _is_allowed(numbers.min(initial=0), as_weights):
        arc = int(_is_allowed(numbers, as_weights).argmin())
        fault = "NaN or missing" if np.isnan(numbers[arc]) else "-inf"
        at = np.array([arc])
        culprit = reverse if reverse and links.are_backward(at)[0] else (name, values)
        raise ValueError(f"{_label(*culprit)} is {fault} for link {links.of_arcs(at)[0]}")
    return numbers


def _is_allowed(numbers: Array, as_weights: bool) -> Array:
    return numbers > -np.inf if as_weights else ~np.isnan(numbers)


def _is_pair(values: tuple[object, ...]) -> bool:
    """As opposed to the numbers of two links."""
    return len(values) == 2 and all(hasattr(side, "__len__") for side in values)


def _label(name: str, values: object) -> str:
    return f"{name} (the attribute {values!r})" if isinstance(values, str) else name


def _by_arc(name: str, values: object, links: Links, attributes: Attributes | None) -> Array:
    # A Series may have kept the marked array that it was made from.
    inner = getattr(values, "values", values) if labels.labels_of(values) is not None else values
    if isinstance(inner, ByArc) and inner.is_marked:
        own = links.codes
        theirs = inner.arcs_of.codes
        has_same_arcs = own is theirs or (own is not None and np.array_equal(own, theirs))
        if has_same_arcs and not inner.is_mixed:
            return arrays.numbers(name, inner)
        if has_same_arcs or inner.arcs_of.family is links.family:
            raise ValueError(
                f"{name} was made from graph.weights, which go by arc, and must go by link: make "
                "it from graph.link_weights"
            )
    if labels.labels_of(values) is not None:
        known = range(links.count) if links.labels is None else links.labels
        labels.warn_if_reordered(name, values, known, "the links")
        if links.labels is not None and links.labels.nlevels < labels.labels_of(values).nlevels:
            warn(
                f"{name} goes by position, and has an index of several levels, as after groupby, "
                "which sorts: join it to the table of links first, or pass it with .to_numpy()"
            )
    return links.spread(_numbers_or_nan(name, values, links.count, attributes))


def warn_if_by_arc(name: str, values: Any, weights: Array | None, links: Links) -> None:
    """For values that follow the arcs' weights, but have lost their mark."""
    is_marked = isinstance(values, ByArc) and values.is_marked
    if weights is None or links.codes is None or is_marked or isinstance(values, str | tuple):
        return
    if not _FEWEST_WEIGHTS <= len(weights) == links.count or np.shape(values) != weights.shape:
        return
    arcs = np.arange(0, len(weights), len(weights) // _SAMPLE + 1)
    given = np.asarray(values)
    own = weights[arcs]
    if given.dtype.kind not in "iuf" or len(arrays.distinct(own)) < _FEWEST_WEIGHTS:
        return
    by_arc, by_link = (_agreement(own, given[at]) for at in (arcs, links.of_arcs(arcs)))
    if by_arc > min(0.999, _DEVIATIONS / len(arcs) ** 0.5) and by_arc > by_link + 0.1:
        warn(
            f"{name} must go by link, but seems to be made from graph.weights, which go by arc: "
            "make it from graph.link_weights"
        )


def _agreement(first: Array, second: Array) -> float:
    """The size of the correlation of their ranks; 0 if either is constant."""
    ranks = np.array([np.sort(values).searchsorted(values) for values in (first, second)])
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(abs(np.corrcoef(ranks)[0, 1])))


def _numbers_or_nan(name: str, values: object, count: int, attributes: Attributes | None) -> Array:
    label = _label(name, values)
    if isinstance(values, str):
        values = _attribute(name, values, attributes)
    array = arrays.one_dimensional(label, values)
    if len(array) != count:
        raise ValueError(f"{label} has {len(array)} values, and the graph has {count} links")
    if array.dtype.kind in "OUST":
        items = [np.nan if arrays.is_missing(item) else item for item in array.tolist()]
        for link, item in enumerate(items):
            if isinstance(item, str | bytes | list):
                raise TypeError(f"{label} must hold numbers, but link {link} has {item!r}")
        array = np.fromiter((int(v) if isinstance(v, bool) else v for v in items), object, count)
    return arrays.numbers(label, array)


def _attribute(name: str, wanted: str, attributes: Attributes | None) -> Array:
    if attributes is None:
        raise ValueError(
            f"{name} must be an array, not the name {wanted!r}: there is no graph to look it up in"
        )
    if wanted not in attributes:
        known = f"its attributes are {list(attributes)[:30]}" if attributes else "it has none"
        raise ValueError(
            f"{name}: the graph has no attribute {wanted!r}; {known}. "
            f"To keep a column, make the graph with attributes=[{wanted!r}]"
        )
    return attributes[wanted]
