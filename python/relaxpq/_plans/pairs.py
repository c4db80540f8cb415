"""The plans for the paths of some pairs. Each pair goes with the end that more pairs share."""

from typing import Literal, NamedTuple

import numpy as np

from relaxpq._network.call import Call
from relaxpq._network.ends import Groups, PairFans, evenly
from relaxpq._network.hierarchy import Hierarchy
from relaxpq._plans import costs
from relaxpq._plans.plan import BACKWARD, FORWARD, TWO_SIDED, WHOLE, Plan
from relaxpq._support.aliases import Array

# Pairs are taken from a table that has at most this many cells for each.
_CELLS_PER_PAIR = 4
FEWEST_FOR_A_TABLE = 64

Wanted = Literal["distances", "paths", "loads"]


class Part(NamedTuple):
    plan: Plan
    fans: PairFans


class PairQuestion:
    """Pairs of the vertices that are searched, grouped by each end when that is first needed."""

    def __init__(self, sources: Array, targets: Array, chosen: Array | None = None) -> None:
        """`chosen` are their positions among all pairs, unless they are all."""
        self.sources = sources
        self.targets = targets
        self._chosen = chosen
        self.forward = PairFans(Groups(sources), targets, chosen)
        self._backward: PairFans | None = None

    def __len__(self) -> int:
        return len(self.sources)

    @property
    def backward(self) -> PairFans:
        if self._backward is None:
            self._backward = PairFans(Groups(self.targets), self.sources, self._chosen)
        return self._backward

    def sharing(self) -> tuple[Array, Array]:
        """For each pair, how many have its source, and how many its target."""
        by_source, by_target = self.forward.roots, self.backward.roots
        return by_source.to_members(by_source.sizes), by_target.to_members(by_target.sizes)

    def where(self, mask: Array) -> "PairQuestion":
        chosen = np.flatnonzero(mask) if self._chosen is None else self._chosen[mask]
        return PairQuestion(self.sources[mask], self.targets[mask], chosen)


def is_a_table(call: Call, pairs: PairQuestion) -> bool:
    """Whether their distances are best picked from the table of all their sources and targets."""
    if len(pairs) < FEWEST_FOR_A_TABLE:
        return False
    has_faster_tables = (
        call.network.hierarchy is not None or call.network.searched._csr.looks_uniform
    )
    return has_faster_tables and len(pairs.forward) * len(pairs.backward) <= _CELLS_PER_PAIR * len(
        pairs
    )


def plan_pairs(call: Call, pairs: PairQuestion, wanted: Wanted) -> list[Part]:
    hierarchy = call.network.hierarchy
    if hierarchy is not None and not _graph_is_faster(hierarchy, pairs, wanted):
        return [_on_index(hierarchy, pairs, wanted)]
    if call.network.has_negative_weight:
        return [Part(WHOLE, pairs.forward)]
    if costs.is_tiny(call, len(pairs.forward)):
        return [Part(FORWARD, pairs.forward)]
    lone = _lone(call, pairs)
    if not np.any(lone):
        return _one_sided(call, pairs)
    if np.all(lone):
        return [Part(TWO_SIDED, pairs.forward)]
    assert isinstance(lone, np.ndarray)
    return [Part(TWO_SIDED, pairs.where(lone).forward), *_one_sided(call, pairs.where(~lone))]


def _on_index(hierarchy: Hierarchy, pairs: PairQuestion, wanted: Wanted) -> Part:
    times = hierarchy.costs
    by_climbs = times.climbs(len(pairs))
    if wanted == "distances" and times.retracing(1, len(pairs)) < by_climbs:
        is_backward = len(pairs.backward) < len(pairs.forward)
        fans = pairs.backward if is_backward else pairs.forward
        if times.retracing(len(fans), len(pairs)) < by_climbs:
            return Part(Plan("retraced", is_backward), fans)
    return Part(Plan("climbs"), pairs.forward)


def _graph_is_faster(hierarchy: Hierarchy, pairs: PairQuestion, wanted: Wanted) -> bool:
    """Whether each root has so many pairs that one search of the graph serves them faster."""
    if wanted != "loads" and not hierarchy.has_exact_sums:
        # The graph would round the distances differently.
        return False
    times = hierarchy.costs
    by_index = times.climbs(len(pairs)) + (wanted == "paths") * times.unpacking(len(pairs))
    if by_index <= times.component_searches(1):
        return False
    return by_index > times.component_searches(min(len(pairs.forward), len(pairs.backward)))


def _lone(call: Call, pairs: PairQuestion) -> Array | bool:
    """Which pairs share their ends with so few that each is best searched from both."""
    if len(pairs) == 1:
        most = roots = 1
    else:
        most = max(pairs.forward.roots.sizes.max(), pairs.backward.roots.sizes.max())
        roots = min(len(pairs.forward), len(pairs.backward))
    # With one end for all, all go the same way.
    if costs.least_two_sided(call, len(pairs) if roots == 1 else 1) >= roots:
        return False
    sample = evenly(len(pairs), costs.sample_size(len(pairs), 8))
    each = costs.two_sided_pair(call, pairs.sources[sample], pairs.targets[sample], most)
    if each >= 1 or most * each < 1:
        return each < 1
    lone: Array = np.maximum(*pairs.sharing()) * each < 1
    return lone


def _one_sided(call: Call, pairs: PairQuestion) -> list[Part]:
    forward = [Part(FORWARD, pairs.forward)]
    count = len(pairs.forward)
    if costs.backward(call, 1) >= count:
        return forward
    parts = min(
        [Part(BACKWARD, pairs.backward)],
        *_mixed(pairs),
        forward,
        key=lambda parts: _cost(call, parts),
    )
    if parts is forward:
        return forward
    sample = pairs.forward.sample(costs.sample_size(count))
    if costs.forward_is_cheaper(call, sample, count, _cost(call, parts)):
        return forward
    backward = parts[-1].fans
    targets_each = len(backward.leaves) / count
    if costs.retracing_is_dear(call, backward.leaves, backward.roots.vertices[:1], targets_each):
        return forward
    return parts


def _mixed(pairs: PairQuestion) -> list[list[Part]]:
    """Trips to and from a depot take two searches, where either way alone takes one for each."""
    if min(len(pairs.forward), len(pairs.backward)) <= 2:
        return []
    with_source, with_target = pairs.sharing()
    goes_backward = with_target > with_source
    if goes_backward.all() or not goes_backward.any():
        return []
    forward, backward = pairs.where(~goes_backward).forward, pairs.where(goes_backward).backward
    return [[Part(FORWARD, forward), Part(BACKWARD, backward)]]


def _cost(call: Call, parts: list[Part]) -> float:
    return sum(
        costs.backward(call, len(fans)) if plan.is_backward else len(fans) for plan, fans in parts
    )
