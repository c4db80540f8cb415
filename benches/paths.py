"""Skims, nearest targets, sums nearby, k shortest paths and loads. Each row has its own baseline.

A TNTP network with `--demand` gives the rows for loads, and any other graph the rest.
"""

import contextlib
import io
import os
from collections.abc import Mapping
from functools import partial
from typing import Any
from unittest import mock

import graphs
import numpy as np
from harness import Contest, Entry, installed
from scipy.sparse import csgraph

import relaxpq as rq
from relaxpq.sweep._peers import float_matrix

NEARBY = 500
PANDANA_SCALE = 1 / 8
"""It keeps thousandths in 32 bits. Eighths fit in those, and are not rounded."""


def checked(entry: Entry, right: Any) -> Entry:
    """For a race whose contestants answer different questions."""
    return Entry(
        entry.call, lambda found: np.allclose(entry.answer(found), right, rtol=1e-9), entry.seconds
    )


def compare(
    contest: Contest, label: str, row: str, ours: Entry, peers: Mapping[str, Entry]
) -> None:
    seconds = contest.race(
        f"{label}, {row}, against {', '.join(peers)}", {"ours": ours, **peers}, bool
    )
    for name in peers:
        ratio = seconds[name] / seconds["ours"]
        contest.note(f"{row}, against {name}", label, f"{seconds['ours']!s}, {ratio:.2f}×")


def skim(contest: Contest, label: str, graph: rq.Graph) -> None:
    sources, targets = np.random.default_rng(0).integers(0, graph.num_vertices, (2, 50))
    given = (graph, sources, targets)
    threads = contest.options.threads
    right = csgraph.dijkstra(float_matrix(graph), indices=sources[:3])[:, targets]
    # Twice the weights add up to twice the distance, whichever of tied paths is taken.
    doubled = np.zeros(graph.num_links)
    doubled[graph.links] = 2.0 * graph.weights
    ours = Entry(
        partial(rq.skim, *given, [doubled], threads=threads),
        lambda found: np.nan_to_num(found[1][0][:3], nan=np.inf, posinf=np.inf) / 2,
    )
    plain = Entry(partial(rq.distance_matrix, *given, threads=threads), lambda found: found[:3])
    peers = {"distance_matrix": checked(plain, right)}
    compare(contest, label, "skim, 50 by 50 with one value", checked(ours, right), peers)


def nearest(contest: Contest, label: str, graph: rq.Graph) -> None:
    rng = np.random.default_rng(0)
    matrix = float_matrix(graph)
    targets = rng.choice(graph.num_vertices, 1000, replace=False)
    samples = rng.choice(graph.num_vertices, 2, replace=False)
    theirs = Entry(partial(csgraph.dijkstra, matrix, indices=samples))
    rows = theirs.call()
    ours = Entry(
        partial(rq.nearest, graph, None, targets, 3, threads=contest.options.threads),
        lambda found: found[1][samples],
    )
    compare(
        contest,
        label,
        "nearest 3 of 1,000, from every vertex",
        checked(ours, np.sort(rows[:, targets])[:, :3]),
        {"2 scipy searches": checked(theirs, rows)},
    )


def pandana(graph: rq.Graph, amounts: np.ndarray) -> Any:
    import pandas as pd
    from pandana import Network

    places = pd.Series(np.zeros(graph.num_vertices))
    ends = pd.Series(graphs.tails(graph)), pd.Series(graph.indices)
    weights = pd.DataFrame({"weight": graph.weights * PANDANA_SCALE})
    network = Network(places, places, *ends, weights, twoway=False)
    network.set(pd.Series(places.index), pd.Series(amounts))
    return network


def sum_within(contest: Contest, label: str, graph: rq.Graph) -> None:
    rng = np.random.default_rng(0)
    limit = 1
    samples = rng.integers(0, graph.num_vertices, 300)
    while len(rq.within(graph, samples, limit).vertices) < NEARBY * len(samples):
        limit += 1 + limit // 50
    amounts = rng.integers(0, 100, graph.num_vertices).astype(float)
    near = csgraph.dijkstra(float_matrix(graph), indices=samples[:20], limit=limit) < np.inf
    ours = Entry(
        partial(rq.sum_within, graph, None, limit, amounts, threads=contest.options.threads)
    )
    everywhere = ours.call()
    if not np.array_equal(everywhere[samples[:20]], near @ amounts):
        raise SystemExit(f"sum_within is wrong on {label}")
    row = f"sum_within, {NEARBY} vertices from every vertex"
    ours = checked(ours, everywhere)
    for network in installed({"pandana": pandana}, graph, amounts).values():
        reach = (limit + 0.5) * PANDANA_SCALE
        call = partial(network.aggregate, reach, type="sum", decay="flat")
        theirs = checked(Entry(call, np.asarray), everywhere)
        compare(contest, label, row, ours, {"pandana": theirs})
        network.precompute(reach)
        with mock.patch.dict(os.environ, RELAXPQ_PREPARE="1"):
            later = f"{row}, from our second call on"
            compare(contest, label, later, ours, {"pandana after its precompute": theirs})


def k_shortest_paths(contest: Contest, label: str, graph: rq.Graph) -> None:
    # To scipy a path is its vertices, so neither side is given parallel arcs.
    matrix = float_matrix(graph)
    matrix.sum_duplicates()
    simple = rq.Graph.from_scipy(matrix)
    source = graphs.hub(graph)
    # scipy searches again from each vertex of each path, so a far target would take it minutes.
    target = int(np.argsort(rq.shortest_paths(simple, source).distances)[:1000][-1])
    theirs = Entry(partial(csgraph.yen, matrix, source, target, 10))
    right = theirs.call()
    ours = Entry(
        partial(rq.k_shortest_paths, simple, source, target, 10, threads=contest.options.threads),
        lambda found: [path.distance for path in found],
    )
    peers = {"scipy's yen": checked(theirs, right)}
    compare(
        contest,
        label,
        "k_shortest_paths, k = 10, to the 1,000th nearest",
        checked(ours, right),
        peers,
    )


def aequilibrae(graph: rq.Graph, trips: np.ndarray, threads: int) -> Entry:
    """Gives the load of each arc. The zones are the first vertices."""
    import pandas as pd
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import AssignmentResults, Graph, allOrNothing

    zones = np.arange(1, len(trips) + 1)
    links = np.arange(1, graph.num_edges + 1)
    ends = {"a_node": graphs.tails(graph) + 1, "b_node": graph.indices + 1}
    theirs = Graph()
    theirs.network = pd.DataFrame({"link_id": links, **ends, "direction": 1, "time": graph.weights})
    theirs.prepare_graph(zones)
    theirs.set_graph("time")
    theirs.set_blocked_centroid_flows(bool(len(graph.no_through)))
    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    matrix.index[:] = zones
    matrix.matrices[:, :, 0] = trips
    matrix.computational_view(["trips"])
    results = AssignmentResults()
    results.set_cores(threads)
    results.prepare(theirs, matrix)

    def assign() -> Any:
        with contextlib.redirect_stderr(io.StringIO()):
            allOrNothing("trips", matrix, theirs, results).execute()
        return results

    return Entry(
        assign, lambda found: found.get_load_results()["trips_tot"].reindex(links, fill_value=0)
    )


def link_loads(contest: Contest, label: str, graph: rq.Graph) -> None:
    *ids, amounts = rq.read_demand(contest.options.demand)
    sources, targets = map(graph.index_of, ids)
    options = {"threads": contest.options.threads, "no_through": graph.no_through}
    zones = np.arange(max(sources.max(), targets.max()) + 1)
    trips = np.zeros((len(zones), len(zones)))
    np.add.at(trips, (sources, targets), amounts)
    plain = Entry(
        partial(rq.distance_matrix, graph, zones, zones, **options),
        lambda found: found[sources, targets] @ amounts,
    )
    # Where paths tie the loads may differ, but not their total cost.
    cost = plain.answer(plain.call())
    ours = Entry(
        partial(rq.link_loads, graph, sources, targets, amounts, **options),
        lambda found: found.loads[graph.links] @ graph.weights,
    )
    peers = {"distance_matrix between its zones": checked(plain, cost)}
    for name, peer in installed(
        {"AequilibraE": aequilibrae}, graph, trips, options["threads"]
    ).items():
        total = Entry(peer.call, lambda found, peer=peer: peer.answer(found) @ graph.weights)
        peers[name] = checked(total, cost)
    compare(contest, label, "link_loads, all the demand", checked(ours, cost), peers)


ROWS = {row.__name__: row for row in (skim, nearest, sum_within, k_shortest_paths)}


def main() -> None:
    contest = Contest(__doc__, ["city"])
    contest.parser.add_argument("--demand", metavar="FILE", help="the trips on a TNTP network")
    contest.parser.add_argument("--only", choices=ROWS, action="append", help="default: all")
    options = contest.start()
    rows = [link_loads] if options.demand else [ROWS[name] for name in options.only or ROWS]
    for name in options.graphs:
        label, graph = graphs.load(name)
        for row in rows:
            row(contest, label, graph)
    contest.finish()


if __name__ == "__main__":
    main()
