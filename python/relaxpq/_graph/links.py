"""Which edge of the input each arc came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relaxpq import _core
from relaxpq._support import arguments
from relaxpq._support.aliases import Array

Attributes = Mapping[str, Array]

FORWARD = 1
BACKWARD = 2
"""The bits for the ways in which a link is open, as the core reads them."""


class LinkArcs(NamedTuple):
    """For each link. -1 stands for a direction that is closed, or an end that is not known."""

    sources: Array
    targets: Array
    forward: Array
    backward: Array
    """Arcs. Those of a two-way self loop may be one."""


@dataclass(frozen=True, eq=False)
class Links:
    count: int
    codes: Array | None = None
    """For each arc its link, or `~link` if it runs backward. `None` if arc `i` is link `i`."""
    labels: Any = None
    """The index of the pandas table that listed them."""
    family: object = field(default_factory=object)
    """The same for all graphs that have these links, in whatever order their arcs are."""
    unseen: Array | None = None
    """What no arc tells: a row of link, source and target for each that is closed, and for each
    two-way self loop that has one arc."""
    is_reversed: bool = False
    """Whether each has the other's ends, against the first graph of its family."""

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

    def reversed(self, arcs: Array) -> "Links":
        """The links of the graph that has these arcs of this one, each turned round."""
        unseen = None if self.unseen is None else self.unseen[:, [0, 2, 1]]
        return replace(self.reordered(arcs), unseen=unseen, is_reversed=not self.is_reversed)

    def with_arcs(self, tails: Array, heads: Array) -> LinkArcs:
        arcs = np.arange(len(heads), dtype=np.int32 if len(heads) < 2**31 else np.int64)
        if self.codes is None:
            return LinkArcs(tails, heads.astype(np.int32), arcs, np.full_like(arcs, -1))
        # A backward arc's code counts from the end.
        by_code: Array = np.full(2 * self.count, -1, arcs.dtype)
        by_code[self.codes] = arcs
        forward, backward = by_code[: self.count], by_code[self.count :][::-1].copy()
        starts, ends = np.r_[tails, np.int32(-1)], np.r_[heads.astype(np.int32), np.int32(-1)]
        sources = np.where(forward >= 0, starts[forward], ends[backward])
        targets = np.where(forward >= 0, ends[forward], starts[backward])
        if self.unseen is not None:
            links = self.unseen[:, 0]
            sources[links] = self.unseen[:, 1]
            targets[links] = self.unseen[:, 2]
            for own, other in (forward, backward), (backward, forward):
                own[links] = np.where(own[links] < 0, other[links], own[links])
        return LinkArcs(sources, targets, forward, backward)

    @classmethod
    def compact(cls, count: int, codes: Array) -> "Links":
        """Keeps `codes` only if they say something."""
        may_ascend = len(codes) == count and codes[:1].sum() == 0
        return cls(count, None if may_ascend and (np.diff(codes) == 1).all() else codes)


def of_one_type(forward: Array, backward: Array) -> tuple[Array, Array]:
    dtype = np.result_type(forward, backward)
    return np.require(forward, dtype, ["C", "A"]), np.require(backward, dtype, ["C", "A"])
