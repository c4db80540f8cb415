"""The plan for the paths from each of some sources to each of some targets."""

import math
from typing import NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._network.call import Call
from relaxpq._network.ends import Fans, evenly
from relaxpq._network.hierarchy import Hierarchy
from relaxpq._plans import costs
from relaxpq._plans.plan import BACKWARD, FORWARD, TWO_SIDED, WHOLE, Plan
from relaxpq._support.aliases import Array

# By hops, in searches: one that turns bottom-up, and a bit-parallel one.
_BREADTH_FIRST = 0.3
_BIT_PARALLEL = 4.0
_FEWEST_LANES = 16
# A search for this many leaves will hardly stop early.
_MANY_LEAVES = 16
# An index gives way to the graph, as it does on a grid, if that seems this many times faster.
_CLEARLY = 2
# Nanoseconds that it takes to set about adding values up along an index's paths.
_UNPACKING = 30_000


class TableQuestion(NamedTuple):
    sources: Array
    targets: Array | None
    """`None` is every vertex. Neither has many repeats."""
    asked: tuple[int, int]
    """The shape with those repeats."""
    values: list[Array] | None = None
    """By arc, to add up along the paths. `None` is a question for distances alone."""
    parts: int = 1
    """In how many runs of rows it is answered, each by itself."""
    like_pairs: bool = False
    """Whether each distance must have the bits that its pair has alone."""


def plan_table(call: Call, question: TableQuestion) -> Plan:
    hierarchy = call.network.hierarchy
    if hierarchy is not None and question.like_pairs and not hierarchy.has_exact_sums:
        return _like_pairs(hierarchy, *_shape(question))
    if hierarchy is not None and (plan := _on_index(hierarchy, question)):
        return plan
    if call.network.has_negative_weight:
        return WHOLE
    if costs.is_tiny(call, len(question.sources)) or 0 in question.asked:
        return FORWARD
    return _on_graph(call, question)


def _shape(question: TableQuestion) -> tuple[int, int]:
    sources, targets = question.sources, question.targets
    return len(sources), question.asked[1] if targets is None else len(targets)


def _like_pairs(hierarchy: Hierarchy, sources: int, targets: int) -> Plan:
    """Both plans round floats as the climbs of a pair do."""
    times = hierarchy.costs
    if times.table(sources, targets) < times.retracing(min(sources, targets), sources * targets):
        return Plan("table")
    return Plan("retraced", is_backward=targets < sources)


def _on_index(hierarchy: Hierarchy, question: TableQuestion) -> Plan | None:
    """`None` leaves the question to the graph.

    Each way rounds floats differently. To keep released distances, never change the rules for them.
    """
    times = hierarchy.costs
    is_exact = hierarchy.has_exact_sums
    sources, targets = _shape(question) if is_exact else question.asked
    table = times.table(sources, targets)
    if question.values is not None:
        searches = (
            times.component_searches(min(sources, targets)) if is_exact else times.searches(sources)
        )
        can_sum = all(map(hierarchy.can_sum, question.values))
        if table > searches or not can_sum:
            return None
        cells = sources * targets
        is_few = times.climbs(2 * cells) + times.unpacking(cells) < times.edge_sums() - _UNPACKING
        return Plan("climbs" if is_few else "table")
    is_backward = (
        is_exact and 2 * targets * question.parts < sources and question.targets is not None
    )
    sweeps = times.rows(targets, sources) if is_backward else times.rows(sources, targets)
    table = math.inf if question.targets is None else table
    if (
        is_exact
        and times.component_searches(min(sources, targets)) + sources * targets
        < min(table, sweeps) / _CLEARLY
    ):
        return None
    return Plan("table") if table < sweeps else Plan("sweeps", is_backward)


def _on_graph(call: Call, question: TableQuestion) -> Plan:
    count, width = _shape(question)
    forward, forward_cost = _from_roots(call, question, count, width)
    best = forward
    cost = forward_cost
    if width < count:
        backward, searches = _from_roots(call, question, width, count)
        if (backward_cost := costs.backward(call, searches * question.parts)) < cost:
            best = backward._replace(is_backward=True)
            cost = backward_cost
    targets = question.targets
    if targets is None:
        return forward
    if call.limit is None and _two_sided_is_cheaper(call, question.sources, targets, cost):
        return TWO_SIDED
    if not best.is_backward:
        return best
    if call.limit is not None and 4 * width <= count:
        # A limit cuts a backward search as short as a forward one.
        cost = costs.reversing(call)
    sample = Fans(question.sources[evenly(count, costs.sample_size(count))], None, targets)
    if costs.forward_is_cheaper(call, sample, count, cost):
        return FORWARD
    if best == BACKWARD and costs.retracing_is_dear(call, question.sources, targets[:1], width):
        return forward
    return best


def _from_roots(call: Call, question: TableQuestion, roots: int, leaves: int) -> tuple[Plan, float]:
    may_be_short = call.limit is not None and (
        question.targets is not None or roots < _FEWEST_LANES
    )
    if question.values or may_be_short or not costs.is_shallow_by_hops(call):
        return FORWARD, roots
    if roots >= _FEWEST_LANES:
        return Plan("bit-parallel"), _BIT_PARALLEL * -(-roots // _core.LANES)
    return (WHOLE, _BREADTH_FIRST * roots) if leaves >= _MANY_LEAVES else (FORWARD, roots)


def _two_sided_is_cheaper(call: Call, sources: Array, targets: Array, other: float) -> bool:
    pairs = len(sources) * len(targets)
    if (least := costs.least_two_sided(call, pairs)) >= other:
        return False
    rows, columns = np.divmod(evenly(pairs, costs.sample_size(pairs, 8)), len(targets))
    # Evenly spread cells could all be in one column.
    columns = (columns + np.arange(len(columns))) % len(targets)
    most_leaves = max(len(sources), len(targets))
    each = costs.two_sided_pair(call, sources[rows], targets[columns], most_leaves)
    return max(least, pairs * each) < other
