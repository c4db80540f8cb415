"""Which edge of the input each arc came from, and values that are given for each of those."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relaxpq import _core
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array

Attributes = Mapping[str, Array]

FORWARD, BACKWARD = 1, 2
"""The bits for the ways in which a link is open, as the core reads them."""


@dataclass(frozen=True, eq=False)
class Links:
    count: int
    codes: Array | None = None
    """For each arc its link, or `~link` if it runs backward. `None` if arc `i` is link `i`."""

    @property
    def in_arc_order(self) -> bool:
        """Whether arc `i` is link `i`, and runs forward."""
        return self.codes is None

    @property
    def dtype(self) -> type[np.signedinteger]:
        return np.int32 if self.count < 2**31 else np.int64

    def of_arcs(self, arcs: Array | slice) -> Array:
        """The link of each of some arcs, in a new array. No position may be negative."""
        if self.codes is not None:
            codes = self.codes[arcs]
            links: Array = np.maximum(codes, ~codes).astype(self.dtype, copy=False)
            return links
        if isinstance(arcs, slice):
            return np.arange(*arcs.indices(self.count), dtype=self.dtype)
        return np.array(arcs, self.dtype)

    def are_backward(self, arcs: Array) -> NDArray[np.bool_]:
        """Whether each of some arcs runs from its link's target to its source."""
        if self.codes is None:
            return np.zeros(np.shape(arcs), bool)
        backward: NDArray[np.bool_] = self.codes[arcs] < 0
        return backward

    def spread(self, forward: Array, backward: Array | None = None) -> Array:
        """From a value for each link to one for each arc. It may be `forward` itself."""
        if self.codes is None:
            return forward
        both = (forward, None) if backward is None else of_one_type(forward, backward)
        return _core.spread(self.codes, both, arguments.threads())

    def reordered(self, arcs: Array) -> "Links":
        """The links of a graph that has these arcs of this one."""
        if self.codes is not None:
            arcs = _core.spread(arcs, (self.codes, None), arguments.threads())
        return Links.compact(self.count, arcs)

    @classmethod
    def compact(cls, count: int, codes: Array) -> "Links":
        """Keeps `codes` only if they say something."""
        may_ascend = len(codes) == count and codes[:1].sum() == 0
        return cls(count, None if may_ascend and (np.diff(codes) == 1).all() else codes)


def of_one_type(forward: Array, backward: Array) -> tuple[Array, Array]:
    dtype = np.result_type(forward, backward)
    return np.require(forward, dtype, ["C", "A"]), np.require(backward, dtype, ["C", "A"])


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
    forward = _numbers_or_nan(name, values, links.count, attributes)
    backward = None if reverse is None else _numbers_or_nan(*reverse, links.count, attributes)
    numbers = links.spread(forward, backward)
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


def _numbers_or_nan(name: str, values: object, count: int, attributes: Attributes | None) -> Array:
    label = _label(name, values)
    if isinstance(values, str):
        values = _attribute(name, values, attributes)
    array = arrays.one_dimensional(label, values)
    if len(array) != count:
        raise ValueError(f"{label} has {len(array)} values, and the graph has {count} links")
    if array.dtype.kind == "m":
        array = array / np.timedelta64(1, "s")
    elif array.dtype.kind in "OUST":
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
