"""scipy's and NetworkX's own tests, run against us; and what they leave out."""

import inspect
import os
import re
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from _relaxpq_backend_info import FUNCTIONS
from scipy import sparse
from scipy.sparse import csgraph as theirs
from support import run_python

from relaxpq import _networkx, csgraph

OURS = ("dijkstra", "bellman_ford", "johnson", "shortest_path")


def run_their_tests(paths, folder, **environment):
    """`counting.py` swaps our functions in, and prints how often each was called."""
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "counting",
        "-p",
        "no:cacheprovider",
        "-c",
        os.devnull,
    ]
    search_path = os.pathsep.join([str(Path(__file__).parent), os.environ.get("PYTHONPATH", "")])
    settings = {**os.environ, "PYTHONPATH": search_path, **environment}
    done = subprocess.run(
        [*command, *paths], cwd=folder, env=settings, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-2000:]
    return {
        name: int(count) for name, count in re.findall(r"^answered (\w+) (\d+)$", done.stdout, re.M)
    }


def test_scipys_own_tests(tmp_path):
    source = Path(theirs.__file__).parent / "tests" / "test_shortest_path.py"
    (tmp_path / source.name).write_bytes(source.read_bytes())
    counts = run_their_tests([source.name], tmp_path, COUNT="scipy")
    assert all(counts[name] for name in OURS)
    assert sum(counts.values()) > 100


def test_networkxs_own_tests(tmp_path):
    folder = Path(nx.__file__).parent / "algorithms"
    paths = [
        folder / "shortest_paths" / "tests" / f"test_{name}.py"
        for name in ("weighted", "unweighted", "generic")
    ]
    paths += [
        f"{folder / 'tests' / 'test_dag.py'}::TestDAG::test_{name}"
        for name in ("ancestors", "descendants")
    ]
    settings = {"NETWORKX_TEST_BACKEND": "relaxpq", "NETWORKX_FALLBACK_TO_NX": "True"}
    counts = run_their_tests(paths, tmp_path, COUNT="networkx", **settings)
    assert set(counts) == set(FUNCTIONS.split())
    assert sum(counts.values()) > 150


@pytest.mark.parametrize("name", OURS)
@pytest.mark.parametrize("directed", [True, False])
def test_csgraph_equals_scipy(name, directed):
    rng = np.random.default_rng(0)
    dense = rng.random((30, 30)) * (rng.random((30, 30)) < 0.1)
    forms = [
        dense,
        np.ma.masked_equal(dense, 0),
        sparse.lil_matrix(dense),
        sparse.csc_array(dense, dtype="f4"),
    ]
    for matrix, indices in zip(forms, [None, -1, [3], [[1, 2], [2, 0]]], strict=True):
        options = {
            "directed": directed,
            "indices": indices if name != "johnson" or np.ndim(indices) < 2 else 1,
        }
        expected = theirs.dijkstra(matrix, **options, return_predecessors=True)
        found = getattr(csgraph, name)(matrix, **options, return_predecessors=True, threads=2)
        for ours, right in zip(found, expected, strict=True):
            np.testing.assert_array_equal(ours, right, strict=True)
        np.testing.assert_array_equal(
            getattr(csgraph, name)(matrix, **options), expected[0], strict=True
        )


def test_csgraph_takes_what_scipy_takes():
    stored_nan = sparse.coo_array(([np.nan, 1], ([0, 1], [1, 0])))
    huge = sparse.csr_array(np.array([[0, 2**63], [1, 0]], np.uint64))
    assert csgraph.dijkstra(np.ma.array([[0, 1.0], [2, 0]])).tolist() == [[0, 1], [2, 0]]
    for matrix in (stored_nan, huge):
        np.testing.assert_array_equal(csgraph.dijkstra(matrix), theirs.dijkstra(matrix))


def test_csgraph_passes_other_names_through():
    assert csgraph.connected_components is theirs.connected_components
    assert csgraph.NegativeCycleError is theirs.NegativeCycleError
    far_cycle = np.array([[0, 0, 0], [0, 0, -2], [0, 1, 0]])
    assert csgraph.bellman_ford(far_cycle, indices=0)[0] == 0
    with pytest.raises(theirs.NegativeCycleError):
        csgraph.johnson(far_cycle, indices=0)


def test_the_backend_has_networkxs_signatures():
    for name in FUNCTIONS.split():
        ours, expected = (
            inspect.signature(getattr(home, name)).parameters for home in (_networkx, nx)
        )
        defaults = [
            (key, p.default)
            for key, p in expected.items()
            if key not in ("backend", "backend_kwargs")
        ]
        assert [(key, p.default) for key, p in ours.items()] == defaults


@pytest.mark.filterwarnings("ignore:Note. conversions")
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
