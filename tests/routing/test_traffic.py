"""Published equilibria. At one, every trip takes a shortest path at the links' final costs."""

import numpy as np
import pytest
import traffic

import relaxpq as rq


def link_ends(graph):
    ends = np.empty((2, graph.num_links), int)
    ends[:, graph.links] = (
        np.arange(graph.num_vertices).repeat(np.diff(graph.indptr)),
        graph.indices,
    )
    return ends


@pytest.mark.parametrize("name", traffic.WITH_FLOWS)
def test_loading_the_demand_gives_the_published_total_cost(name):
    graph, flows = traffic.network(name), traffic.published_flows(name)
    assert np.array_equal(graph.ids[link_ends(graph)], [flows.sources, flows.targets])
    demand, congested = traffic.demand(name, graph), graph.with_weights(flows.costs)
    found = rq.link_loads(congested, *demand, no_through=graph.no_through)
    total = pytest.approx(flows.volumes @ flows.costs, rel=1e-10)
    assert (found.loads @ flows.costs, found.unrouted) == (total, 0)
    costs = rq.pair_distances(congested, *demand[:2], no_through=graph.no_through)
    assert costs @ demand.amounts == total


def test_anaheim_is_too_cheap_if_paths_cross_its_zones():
    graph, flows = traffic.network("Anaheim"), traffic.published_flows("Anaheim")
    assert graph.ids[graph.no_through].tolist() == list(range(1, 39))
    found = rq.link_loads(graph.with_weights(flows.costs), *traffic.demand("Anaheim", graph))
    assert found.loads @ flows.costs < 0.99 * (flows.volumes @ flows.costs)


@pytest.mark.parametrize("name", traffic.NETWORKS)
def test_loads_are_conserved_at_each_vertex(name):
    graph = traffic.network(name)
    sources, targets, amounts = demand = traffic.demand(name, graph)
    zones = graph.no_through
    found = rq.link_loads(graph, *demand, no_through=zones)
    assert found.unrouted == 0
    travels = amounts * (sources != targets)
    leaving, arriving = (np.bincount(e, found.loads, graph.num_vertices) for e in link_ends(graph))
    starting, ending = (np.bincount(e, travels, graph.num_vertices) for e in (sources, targets))
    np.testing.assert_allclose(leaving + ending, arriving + starting, rtol=1e-11)
    np.testing.assert_allclose(leaving[zones], starting[zones], rtol=1e-11)
