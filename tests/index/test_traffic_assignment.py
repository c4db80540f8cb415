"""The example finds the published equilibria."""

import runpy
import subprocess
import sys

import numpy as np
import pytest
import traffic
from support import ROOT, public

EXAMPLE = ROOT / "examples" / "traffic_assignment.py"
assign = runpy.run_path(str(EXAMPLE))["assign"]


@pytest.mark.parametrize("name", traffic.WITH_FLOWS)
def test_the_published_equilibrium_is_found(name):
    graph, published = traffic.network(name, attributes=True), traffic.published_flows(name)
    link = graph.attributes
    # The generalised cost that its published solution is for.
    fixed = 0.02 * link["toll"] + 0.04 * link["length"] if name == "ChicagoSketch" else 0
    flows, costs = assign(graph, *traffic.demand(name, graph), fixed)

    def objective(flows):
        """Beckmann's: the integral of each link's cost."""
        delay = link["b"] * (flows / link["capacity"]) ** link["power"] / (link["power"] + 1)
        return flows @ (fixed + link["free_flow_time"] * (1 + delay))

    # It is convex, so the gap bounds how far it is above its least.
    assert 0 <= objective(flows) - objective(published.volumes) <= 1e-4 * (flows @ costs)
    assert flows @ costs == pytest.approx(published.volumes @ published.costs, rel=2e-3)
    assert np.abs(flows - published.volumes).sum() < 0.02 * published.volumes.sum()


def test_it_runs_as_a_script():
    files = map(public, traffic.NETWORKS["SiouxFalls"])
    printed = subprocess.check_output([sys.executable, EXAMPLE, *files], text=True)
    assert float(printed.split()[-1].replace(",", "")) == pytest.approx(7_480_225, rel=2e-3)
