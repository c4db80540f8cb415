"""User equilibrium of a TNTP network, by conjugate Frank-Wolfe (Mitradjieva and Lindberg).

python traffic_assignment.py NETWORK.tntp TRIPS.tntp
"""

import sys

import numpy as np

import relaxpq as rq


def assign(graph, sources, targets, amounts, fixed_costs=0.0, gap=1e-4, most_rounds=5000):
    """Gives each link's flow and cost, such that no trip gains much by changing its route."""
    names = "free_flow_time", "capacity", "b", "power"
    free, capacity, b, power = (graph.attributes[name] for name in names)

    def costs_at(flows):
        return fixed_costs + free * (1 + b * (flows / capacity) ** power)

    def slopes_at(flows):
        return free * b * power / capacity * (flows / capacity) ** np.maximum(power - 1, 0)

    # The index is built once. Each round gives it new weights, and loads all the demand.
    index = rq.DistanceIndex(graph, no_through=graph.no_through)

    def all_or_nothing(costs):
        return rq.link_loads(index.with_weights(costs), sources, targets, amounts).loads

    flows = aim = all_or_nothing(costs_at(np.zeros(graph.num_links)))
    for _ in range(most_rounds):
        costs = costs_at(flows)
        shortest = all_or_nothing(costs)
        if costs @ (flows - shortest) <= gap * (costs @ flows):
            return flows, costs
        # Mix in the last aim, so that the new direction does not undo the last step.
        last = slopes_at(flows) * (aim - flows)
        across = last @ (shortest - aim)
        share = last @ (shortest - flows) / across if across else 0
        aim = share * aim + (1 - share) * shortest if 0 < share < 0.99 else shortest
        flows = flows + best_step(costs_at, flows, aim - flows) * (aim - flows)
    raise RuntimeError(f"the gap is still above {gap} after {most_rounds} rounds")


def best_step(costs_at, flows, direction):
    """Bisects for the point at which going further costs more than it saves."""
    low, high = 0.0, 1.0
    while high - low > 1e-9:
        middle = (low + high) / 2
        is_too_far = costs_at(flows + middle * direction) @ direction > 0
        low, high = (low, middle) if is_too_far else (middle, high)
    return low


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    network = rq.read(sys.argv[1], attributes=True)
    origins, destinations, trips = rq.read_demand(sys.argv[2])
    flows, costs = assign(network, network.index_of(origins), network.index_of(destinations), trips)
    print(f"total travel time: {flows @ costs:,.0f}")
