"""Which edge of the input each arc came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relaxpq import _core
from relaxpq._support import arguments
from relaxpq._support.aliases import Array

Attributes = Mapping[str, Array]

FORWARD, BACKWARD = 1, 2
"""The bits for the ways in which a link is open, as the core reads them."""


@dataclass(frozen=True, eq=False)
class Links:
    count: int
    codes: Array | None = None
    """For each arc its link, or `~link` if it runs backward. `None` if arc `i` is link `i`."""
    labels: Any = None
    """The index of the pandas table that listed them."""
    family: object = field(default_factory=object)
    """The same for all graphs that have these links, in whatever order their arcs are."""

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
        return replace(self, codes=Links.compact(self.count, arcs).codes)

    @classmethod
    def compact(cls, count: int, codes: Array) -> "Links":
        """Keeps `codes` only if they say something."""
        may_ascend = len(codes) == count and codes[:1].sum() == 0
        return cls(count, None if may_ascend and (np.diff(codes) == 1).all() else codes)


def of_one_type(forward: Array, backward: Array) -> tuple[Array, Array]:
    dtype = np.result_type(forward, backward)
    return np.require(forward, dtype, ["C", "A"]), np.require(backward, dtype, ["C", "A"])
