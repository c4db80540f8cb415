"""NetworkX's own tests, run against us; and what they leave out."""

import inspect
import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from _relaxpq_backend_info import FUNCTIONS
from support import run_python
from their_tests import run_their_tests

from relaxpq._interop import networkx_backend


def test_networkxs_own_tests(tmp_path):
    folder = Path(nx.__file__).parent / "algorithms"
    paths = [
        folder / "shortest_paths" / "tests" / f"test_{name}.py"
        for name in ("weighted", "unweighted", "generic", "astar")
    ]
    paths += [
        folder / "centrality" / "tests" / f"test_{name}_centrality.py"
        for name in ("betweenness", "closeness", "harmonic")
    ]
    paths += [folder / "tests" / f"test_{name}.py" for name in ("dag", "simple_paths", "voronoi")]
    # These two expect paths that tie to come in NetworkX's order.
    tied = "test_shortest_simple_paths", "test_shortest_simple_paths_directed_with_weight_function"
    settings = {"NETWORKX_TEST_BACKEND": "relaxpq", "NETWORKX_FALLBACK_TO_NX": "True"}
    counts = run_their_tests(
        paths, tmp_path, COUNT="networkx", LEAVE_OUT=" ".join(tied), **settings
    )
    assert set(counts) == set(FUNCTIONS.split())
    assert sum(counts.values()) > 150


def test_the_backend_has_networkxs_signatures():
    for name in FUNCTIONS.split():
        ours, expected = (
            inspect.signature(getattr(home, name)).parameters for home in (networkx_backend, nx)
        )
        defaults = [
            (key, p.default)
            for key, p in expected.items()
            if key not in ("backend", "backend_kwargs")
        ]
        # NetworkX has `sp` from 3.7.
        known = {key: p for key, p in ours.items() if key in expected or key != "sp"}
        assert [(key, p.default) for key, p in known.items()] == defaults


def test_the_backend_answers_as_networkx_does():
    rng = np.random.default_rng(0)
    graph = nx.relabel_nodes(nx.gnm_random_graph(60, 200, 0, directed=True), str)
    for *_, data in graph.edges(data=True):
        data.update(weight=rng.random(), steps=int(rng.integers(1, 9)))
    for weight in ("weight", "steps", None, "absent"):
        found = nx.single_source_dijkstra_path_length(graph, "0", weight=weight, backend="relaxpq")
        expected = nx.single_source_dijkstra_path_length(graph, "0", weight=weight)
        assert (found, list(found.values())) == (expected, list(expected.values()))
    assert nx.shortest_path(
        graph, target="5", weight="weight", backend="relaxpq"
    ) == nx.shortest_path(graph, target="5", weight="weight")


@pytest.mark.parametrize(
    "weight", [Decimal("0.1"), None, -0.5, -1, 2**70, float("nan"), np.float32(0.1)]
)
def test_the_backend_declines_what_it_cannot_do_exactly(weight):
    with pytest.raises(NotImplementedError):
        nx.dijkstra_path_length(nx.DiGraph([(0, 1, {"weight": weight})]), 0, 1, backend="relaxpq")


def test_a_declined_call_falls_back():
    code = """
import networkx as nx, fractions
graph = nx.Graph([(0, 1, {"weight": fractions.Fraction(1, 3)})])
print(nx.dijkstra_path_length(graph, 0, 1), nx.dijkstra_path_length(graph, 0, 1, lambda *_: 2))
"""
    assert run_python(code, env={**os.environ, "NETWORKX_BACKEND_PRIORITY": "relaxpq"}) == "1/3 2"


def test_importing_networkx_does_not_import_us():
    code = """
import networkx, sys
print("relaxpq" in networkx.has_path.backends, {"relaxpq", "numpy"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"True", b"set()"]
