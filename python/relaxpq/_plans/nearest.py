"""The plan for the nearest targets: a search from each source, one from all targets, or a table."""

from collections.abc import Callable
from typing import NamedTuple

from relaxpq._network.call import Call
from relaxpq._network.ends import evenly
from relaxpq._network.hierarchy import Hierarchy
from relaxpq._plans import costs
from relaxpq._plans.plan import BACKWARD, FORWARD, Plan
from relaxpq._support.aliases import Array

# The most that one search from all the targets may keep, at 12 bytes each, beyond the result.
_SPARE_LABELS = 1 << 27
# Searches that it costs, for each label that a vertex keeps.
_LABELLING = 2
# With no more targets than this for each that is wanted, a column for each costs less than labels.
_COLUMNS_PER_LABEL = 4
# How many times cheaper a way must seem to be tried, and how far a trial may go for each label.
_WORTH_A_TRIAL = 4
_LONGEST_TRIAL = 0.25


class NearestQuestion(NamedTuple):
    sources: Array
    """Without many repeats."""
    distinct_targets: int
    asked: tuple[int, int]
    """The number of sources and of targets, with their repeats."""
    k: int
    search_from: Callable[[Array], object]
    """Answers it for some sources on one thread, as a trial."""

    @property
    def kept(self) -> int:
        return min(self.k, self.asked[1])


def plan_nearest(call: Call, question: NearestQuestion) -> Plan | None:
    """`None` is to pick them from the table of all the distances, which has its own plan."""
    network = call.network
    by_counts = _by_counts(call, question)
    if costs.is_tiny(call, len(question.sources)) or not question.kept:
        return by_counts
    if network.hierarchy is not None and by_counts.uses_index:
        return _on_index(call, question, network.hierarchy, by_counts)
    best = _on_graph(call, question)
    # A table rounds floats as searches from the sources do.
    is_alike = (best or FORWARD) == by_counts
    return best if is_alike or network.has_exact_sums(call.threads) else by_counts


def _by_counts(call: Call, question: NearestQuestion) -> Plan:
    """Each way rounds floats differently. To keep released distances, never change these rules."""
    count, targets = question.asked
    hierarchy = call.network.hierarchy
    if not _has_room_for_labels(call, question):
        return FORWARD
    if hierarchy is not None:
        times = hierarchy.costs
        climbs = len(question.sources) if hierarchy.has_exact_sums else count
        return Plan("climbs", climbs * times.edges_per_climb > times.edges * question.kept)
    # Each source would search about k / targets of the graph, and all the targets k times it.
    return BACKWARD if count > 2 * targets * (1 + question.kept // 16) else FORWARD


def _has_room_for_labels(call: Call, question: NearestQuestion) -> bool:
    spare = call.network.searched.num_vertices - question.asked[0]
    return spare * question.kept <= _SPARE_LABELS


def _on_index(
    call: Call, question: NearestQuestion, hierarchy: Hierarchy, by_counts: Plan
) -> Plan | None:
    if not hierarchy.has_exact_sums:
        return by_counts
    if question.distinct_targets <= question.kept:
        return None
    # Where targets are everywhere, to climb from each takes longer than to find the near ones.
    times = hierarchy.costs
    seeding = times.climbs(question.asked[1]) / times.searches(1)
    expected = len(question.sources) * question.kept / question.distinct_targets
    is_near = _WORTH_A_TRIAL * expected < seeding and _forward_is_cheaper(call, question, seeding)
    return FORWARD if is_near else by_counts


def _on_graph(call: Call, question: NearestQuestion) -> Plan | None:
    if question.distinct_targets <= question.kept:
        return None
    has_few_targets = question.distinct_targets <= _COLUMNS_PER_LABEL * question.kept
    # Among hubs, even a near target takes a large part of a search, and little from both ends.
    if has_few_targets and call.network.searched._csr.is_shallow():
        return None
    if not _has_room_for_labels(call, question):
        return FORWARD
    backward = costs.reversing(call) + _LABELLING * question.kept
    if len(question.sources) <= backward or _forward_is_cheaper(call, question, backward):
        return FORWARD
    return None if has_few_targets else BACKWARD


def _forward_is_cheaper(call: Call, question: NearestQuestion, other: float) -> bool:
    count = len(question.sources)
    sample = question.sources[evenly(count, costs.sample_size(count))]
    budget = min(other * len(sample) / count, question.kept * _LONGEST_TRIAL)
    return costs.tried(call, lambda: question.search_from(sample), budget) <= budget
