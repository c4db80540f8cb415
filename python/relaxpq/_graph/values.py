"""Numbers that are given for each link, and are wanted for each arc."""

from typing import Any

import numpy as np

from relaxpq._graph.by_arc import ByArc
from relaxpq._graph.links import Attributes, Links
from relaxpq._support import arrays, labels
from relaxpq._support.aliases import Array
from relaxpq._support.warn import warn

# With fewer weights that differ, other values could follow them by chance.
_TELLING = 8
_SAMPLE = 64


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
        name, values = f"{name}[0]", values[0]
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
    if isinstance(values, ByArc) and values.arcs_of and values.arcs_of.family is links.family:
        if values.arcs_of.codes is links.codes and not values.is_mixed:
            return arrays.numbers(name, values)
        raise ValueError(
            f"{name} was made from graph.weights, which go by arc, and must go by link: make it "
            "from graph.link_weights, or pass it through np.asarray if it is in the links' order"
        )
    if labels.labels_of(values) is not None:
        known = range(links.count) if links.labels is None else links.labels
        labels.warn_if_reordered(name, values, known, "the links")
    return links.spread(_numbers_or_nan(name, values, links.count, attributes))


def warn_if_by_arc(name: str, values: Any, weights: Array | None, links: Links) -> None:
    """For values that were scaled from the arcs' weights, and have since lost their mark."""
    if weights is None or links.codes is None or isinstance(values, str | tuple | ByArc):
        return
    if np.shape(values) != weights.shape or len(weights) != links.count:
        return
    arcs = np.arange(0, len(weights), len(weights) // _SAMPLE + 1)
    given, own = np.asarray(values), weights[arcs].astype(np.float64)
    if given.dtype.kind not in "iuf" or len(arrays.distinct(own)) < _TELLING:
        return
    if _is_linear(own, given[arcs]) and not _is_linear(own, given[links.of_arcs(arcs)]):
        warn(
            f"{name} must go by link, but seems to be made from graph.weights, which go by arc: "
            "make it from graph.link_weights"
        )


def _is_linear(first: Array, second: Array) -> bool:
    with np.errstate(all="ignore"):
        return bool(abs(np.corrcoef(first, second)[0, 1]) > 1 - 1e-9)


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
