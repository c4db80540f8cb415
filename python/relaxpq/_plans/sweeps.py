"""Whether an index serves the calls that want every vertex's distance."""

from relaxpq._network.network import Network
from relaxpq._plans.plan import FORWARD, WHOLE, Plan

# A source's climb, and the sorting of what it finds, in climbs.
_SEEDING = 4
# A search of fewer is over before a sweep has begun.
_FEWEST_VERTICES = 2000


def plan_tree(network: Network, sources: int, limit: float | None) -> Plan:
    """For one row, from the nearest source. No limit helps a sweep."""
    hierarchy = network.hierarchy
    if hierarchy is None or limit is not None or not hierarchy.has_exact_sums:
        return WHOLE
    times = hierarchy.costs
    if times.vertices < _FEWEST_VERTICES:
        return WHOLE
    search = min(times.component_searches(sources), times.searches(1))
    sweep = times.lone_sweep() + times.climbs(_SEEDING * sources)
    return Plan("sweeps") if sweep < search else WHOLE


def plan_rows(network: Network, sources: int, limit: float | None) -> Plan:
    """For a row from each source."""
    hierarchy = network.hierarchy
    if hierarchy is None or limit is not None or not hierarchy.has_exact_sums:
        return FORWARD
    if network.has_other_arcs:
        # A sweep would count each copy of a vertex.
        return FORWARD
    times = hierarchy.costs
    sweeps = times.rows(sources, times.vertices)
    return Plan("sweeps") if sweeps < times.component_searches(sources) else FORWARD
