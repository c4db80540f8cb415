"""The plan for the nearest targets: a search from each source, or one from all the targets."""

from collections.abc import Callable

from relaxpq._network.call import Call
from relaxpq._network.ends import evenly
from relaxpq._plans import costs
from relaxpq._plans.plan import BACKWARD, FORWARD, Plan
from relaxpq._support.aliases import Array

# The most that one search from all the targets may keep, at 12 bytes each, beyond the result.
_SPARE_LABELS = 1 << 27
# Searches that it costs, for each label that a vertex keeps.
_LABELLING = 2


def plan_nearest(
    call: Call,
    sources: Array,
    asked: tuple[int, int],
    k: int,
    search_from: Callable[[Array], object],
) -> Plan:
    """`asked` counts the sources and targets with their repeats. `search_from` is for a trial."""
    (count, targets), network = asked, call.network
    kept = min(k, targets)
    if (network.searched.num_vertices - count) * kept > _SPARE_LABELS:
        return FORWARD
    # The two ways round floats differently. So for those, these rules by counts must never change.
    if network.hierarchy is not None:
        times = network.hierarchy.costs
        climbs = len(sources) if network.hierarchy.has_exact_sums else count
        return Plan("climbs", climbs * times.edges_per_climb > times.edges * kept)
    # Each source would search about k / targets of the graph, and all the targets k times it.
    by_counts = BACKWARD if count > 2 * targets * (1 + kept // 16) else FORWARD
    if costs.is_tiny(call, len(sources)) or not targets:
        return by_counts
    by_trial = FORWARD if _forward_is_cheaper(call, sources, kept, search_from) else BACKWARD
    return by_trial if by_trial == by_counts or network.has_exact_sums(call.threads) else by_counts


def _forward_is_cheaper(
    call: Call, sources: Array, kept: int, search_from: Callable[[Array], object]
) -> bool:
    backward = costs.reversing(call) + _LABELLING * kept
    if len(sources) <= backward:
        return True
    sample = sources[evenly(len(sources), costs.sample_size(len(sources)))]
    budget = min(backward * len(sample) / len(sources), kept / 4)
    return costs.tried(call, lambda: search_from(sample), budget) <= budget
