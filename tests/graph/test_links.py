"""Links, new weights for them, and how they are stored."""

import pickle
import sys

import networkx as nx
import numpy as np
import pytest
from support import ROOT, edges_of

import relaxpq as rq
from relaxpq._files.streams import container
from relaxpq._graph.listed import ListedLinks
from relaxpq._support.arguments import ONE_THREAD

VERSION_2 = ROOT / "tests" / "fixtures" / "version-2.rpq"


def arcs_of(graph):
    """Tail, head, weight, link, and whether the arc runs backward."""
    backward = graph._links.are_backward(np.arange(graph.num_edges)).tolist()
    rows = zip(edges_of(graph), graph.links.tolist(), backward, strict=True)
    return [(*edge, link, back) for edge, link, back in rows]


def everything(graph):
    attributes = {name: (str(v.dtype), repr(v.tolist())) for name, v in graph.attributes.items()}
    return arcs_of(graph), graph.num_links, attributes, graph.no_through.tolist()


def stored_sample():
    """The graph in `version-2.rpq`."""
    columns = {"km": [1.5, None, 3, 4], "name": ["Rüti", None, "", "Rüti"]}
    columns |= {"toll": [True, False, False, True], "lanes": [1, 2, 3, 4]}
    listed = ListedLinks(
        [2, 0, 1, 0],
        [0, 1, 2, 2],
        np.array([5, -1, 2, -1]),
        reverse_weights=np.array([6, 7, -1, -1]),
        attributes=columns,
        no_through=np.array([1]),
    )
    return rq.Graph._from_links(listed, ONE_THREAD)


@pytest.mark.parametrize(("vertices", "count"), [(1, 0), (1, 3), (6, 40), (3000, 70_000)])
@pytest.mark.parametrize("kind", ["directed", "undirected", "by link"])
def test_arcs_match_a_loop_over_the_links(kind, vertices, count, monkeypatch):
    monkeypatch.setenv("RELAXPQ_THREADS", "7")
    rng = np.random.default_rng(count)
    u, v = rng.integers(vertices, size=(2, count))
    weights, there, back = rng.integers(99, size=(3, count))
    if kind == "by link":
        signs = rng.integers(-1, 2, count)
        table = {"u": u, "v": v, "weight": weights, "dir": signs}
        graph = rq.Graph.from_table(table, direction_column="dir", vertices={"id": range(vertices)})
    else:
        signs = np.full(count, int(kind == "directed"))
        graph = rq.Graph.from_edges(u, v, weights, directed=kind == "directed")
    arcs = []
    for link, (a, b, w, sign) in enumerate(np.column_stack([u, v, weights, signs]).tolist()):
        arcs += [(a, b, w, link, False)] * (sign >= 0)
        arcs += [(b, a, w, link, True)] * (sign < 0 or (sign == 0 and a != b))
    arcs.sort(key=lambda arc: arc[0])
    assert (arcs_of(graph), graph.num_links) == (arcs, count)
    turned = sorted(((b, a, *rest) for a, b, *rest in arcs), key=lambda arc: arc[:2])
    assert arcs_of(graph.reversed()) == turned
    changed = [back[link] / 2 if is_back else there[link] for *_, link, is_back in arcs]
    assert graph.with_weights(there, reverse=back / 2).weights.tolist() == changed
    assert graph._arc_values("values", (there, back / 2)).tolist() == changed


def test_links_in_arc_order_take_no_memory():
    tails = np.arange(70_000)
    plain = rq.Graph.from_edges(tails, tails)
    assert plain.links.tolist() == tails.tolist()
    assert sys.getsizeof(plain) == sys.getsizeof(rq.Graph(plain.indptr, plain.indices))
    assert sys.getsizeof(plain.reversed()) == sys.getsizeof(plain)
    # Out of order only where two blocks of the build meet.
    tails[[65535, 65536]] = 65536, 65535
    swapped = rq.Graph.from_edges(tails, tails)
    assert swapped.links.tolist() == tails.tolist()
    assert sys.getsizeof(swapped) == sys.getsizeof(plain) + 4 * len(tails)


def test_with_weights():
    graph = stored_sample()
    closed = graph.with_weights([np.inf, 1, 1, np.nan], reverse="lanes")
    assert edges_of(closed) == [(0, 2, 1), (1, 0, 2), (1, 2, 1), (2, 0, np.inf)]
    assert rq.shortest_paths(closed, 2).distances.tolist() == [np.inf, np.inf, 0]
    assert rq.shortest_paths(closed.with_weights(None), 2).distances.tolist() == [1, np.inf, 0]
    assert closed.indices is graph.indices
    assert closed.attributes["km"] is graph.attributes["km"]
    assert closed.no_through.tolist() == [1]
    assert graph.with_weights("lanes").weights.dtype.kind == "i"
    own = np.array([1.0])
    changed = rq.Graph([0, 1], [0]).with_weights(own)
    own[0] = 2
    assert changed.weights.tolist() == [1]


@pytest.mark.parametrize(
    ("values", "reverse", "error", "message"),
    [
        ([1, 2], None, ValueError, "values has 2 values, and the graph has 4 links"),
        ("km", None, ValueError, r"values \(the attribute 'km'\) is NaN or missing for link 1"),
        ("lanes", [1, None, 1, 1], ValueError, "reverse is NaN or missing for link 1"),
        ([1, 1, -np.inf, 1], None, ValueError, "values is -inf for link 2"),
        ("miles", None, ValueError, "no attribute 'miles'.*'km'"),
        ("name", None, TypeError, "link 0 has 'Rüti'"),
        (None, "lanes", ValueError, "reverse contradicts"),
        (3, None, TypeError, "values must be an array"),
    ],
)
def test_bad_weights(values, reverse, error, message):
    with pytest.raises(error, match=message):
        stored_sample().with_weights(values, reverse=reverse)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_links_are_the_entries_of_its_edges(kind):
    whole, rng = kind(), np.random.default_rng(0)
    for label, (a, b) in enumerate(rng.integers(20, size=(300, 2)).tolist()):
        whole.add_edge(a, b, weight=label)
    for source in (whole, whole.subgraph([7, 3, 11, 2, 19])):
        graph, listed = rq.Graph.from_networkx(source, attributes=True), list(source.edges.data())
        assert graph.attributes["weight"].tolist() == [data["weight"] for *_, data in listed]
        for tail, head, weight, link, back in arcs_of(graph):
            ends = graph.ids[[head, tail] if back else [tail, head]].tolist()
            assert listed[link] == (*ends, {"weight": weight})


def test_networkx_as_osmnx_makes_it():
    streets = nx.MultiDiGraph()
    streets.add_nodes_from([(7, {"x": 1.5, "y": 2}), (3, {"x": "4", "y": "5"})])
    streets.add_edge(7, 3, length=2.5, osmid=[1, 2], name="High Street", oneway=True)
    streets.add_edge(3, 7, length=3, osmid=5, oneway=False)
    graph = rq.Graph.from_networkx(streets, weight="length", attributes=True)
    assert graph.coordinates.tolist() == [[1.5, 2], [4, 5]]
    assert {name: values.tolist() for name, values in graph.attributes.items()} == {
        "length": [2.5, 3],
        "osmid": ["[1, 2]", "5"],
        "name": ["High Street", None],
        "oneway": [True, False],
    }
    with pytest.raises(ValueError, match=r"attributes: no edge has 'nmae'.*'name'"):
        rq.Graph.from_networkx(streets, weight="length", attributes=["nmae"])


def test_pickles_and_files_keep_everything(tmp_path):
    graph = stored_sample()
    rq.write(graph, tmp_path / "a.rpq")
    for copy in pickle.loads(pickle.dumps(graph)), rq.read(tmp_path / "a.rpq"), rq.read(VERSION_2):
        assert everything(copy) == everything(graph)
    assert everything(rq.read(VERSION_2, weighted=False)) == everything(graph.with_weights(None))
    lightest = {arc[3]: arc for arc in sorted(arcs_of(graph), key=lambda arc: -arc[2])}.values()
    turned = [(b, a, w, link, not back) for a, b, w, link, back in lightest]
    assert sorted(arcs_of(rq.read(VERSION_2, directed=False))) == sorted([*lightest, *turned])


@pytest.mark.parametrize(("sources", "version"), [([0, 1], 1), ([1, 0], 2)])
def test_the_oldest_version_that_serves_is_written(sources, version, tmp_path):
    rq.write(rq.Graph.from_edges(sources, [1, 1]), tmp_path / "a.rpq")
    assert (tmp_path / "a.rpq").read_bytes()[8] == version


@pytest.mark.parametrize(
    "forged",
    [
        {"links": np.array([0, 1, 2, 4], np.int32)},
        {"links": np.array([0, 1, 2, -5], np.int32)},
        {"links": np.array([0, 1, 2], np.int32)},
        {"links": np.zeros(4)},
        {"no_through": np.array([3], np.int32)},
        {"attribute 0": np.zeros(3)},
        {"attribute 1": np.array([0, 1, 2, 3], np.int32)},
        {"texts 1": np.frombuffer(b"[1, 2, 3]", np.uint8)},
        {"texts 1": np.frombuffer(b"[", np.uint8)},
        {"num_links": "4"},
        {"attributes": [["km", "colours"]]},
        {"attributes": 7},
    ],
    ids=lambda forged: next(iter(forged)),
)
def test_forged_links_are_refused(forged, tmp_path):
    with container.read(VERSION_2, container.GRAPH, ONE_THREAD, mapped=False) as (facts, arrays):
        (facts if forged.keys() <= facts.keys() else arrays).update(forged)
    container.write(tmp_path / "a.rpq", container.GRAPH, facts, arrays)
    with pytest.raises(rq.FormatError, match="damaged"):
        rq.read(tmp_path / "a.rpq")
