"""Many sources, and the scipy, NetworkX and Dask front ends. Each column has its own baseline."""

import warnings
from functools import partial

import graphs
import numpy as np
from harness import Contest, Entry
from scipy.sparse import csgraph as scipy_csgraph

import relaxpq as rq
from relaxpq import csgraph
from relaxpq.sweep._peers import float_matrix

SMALL = 500_000


def compare(
    contest: Contest, label: str, row: str, ours: Entry, theirs: Entry, right: object
) -> None:
    seconds = contest.race(
        f"{label}, {row}", {"ours": ours, "theirs": theirs}, partial(np.array_equal, right)
    )
    ratio = seconds["theirs"] / seconds["ours"]
    contest.note(row, label, f"{seconds['ours']!s}, {ratio:.2f}×")


def small_graph(contest: Contest, label: str, graph: rq.Graph) -> None:
    threads = contest.options.threads
    matrix = float_matrix(graph)
    sources, targets = np.random.default_rng(0).integers(0, graph.num_vertices, (2, 100))
    theirs = Entry(partial(scipy_csgraph.dijkstra, matrix, indices=sources))
    ours = Entry(partial(rq.distance_matrix, graph, sources, threads=threads))
    rows = theirs.call()
    compare(contest, label, "100 sources, against scipy", ours, theirs, rows)

    right = rows[range(100), targets]
    pairs = np.c_[sources, targets][right < np.inf]
    ours = Entry(lambda: [rq.route(graph, *pair).distance for pair in pairs])
    theirs = Entry(
        partial(scipy_csgraph.dijkstra, matrix, indices=pairs[:, 0]),
        lambda found: found[range(len(pairs)), pairs[:, 1]],
    )
    compare(
        contest,
        label,
        f"{len(pairs)} routes, against a scipy search for each",
        ours,
        theirs,
        right[right < np.inf],
    )
    networkx_backend(contest, label, graph)


def networkx_backend(contest: Contest, label: str, graph: rq.Graph) -> None:
    import networkx

    theirs = networkx.DiGraph()
    source = graphs.hub(graph)
    edges = np.c_[graphs.tails(graph), graph.indices, graph.weights]
    theirs.add_weighted_edges_from(edges[np.argsort(-edges[:, 2], kind="stable")].tolist())
    warnings.filterwarnings("ignore", "Note: conversions")
    call = partial(networkx.single_source_dijkstra_path_length, theirs, source)
    right = call()
    entries = (Entry(partial(call, backend=name), right.__eq__) for name in ("relaxpq", "networkx"))
    compare(contest, label, "NetworkX backend, against NetworkX", *entries, True)


def any_graph(contest: Contest, label: str, graph: rq.Graph) -> None:
    threads = contest.options.threads
    matrix = float_matrix(graph)
    source = graphs.hub(graph)
    theirs = Entry(partial(scipy_csgraph.dijkstra, matrix, indices=source))
    ours = Entry(partial(csgraph.dijkstra, matrix, indices=source, threads=threads))
    compare(contest, label, "csgraph.dijkstra, against scipy", ours, theirs, theirs.call())

    sources = np.random.default_rng(0).integers(0, graph.num_vertices, 10_000)
    limit = 1.0
    while len(rq.within(graph, sources[:300], limit).vertices) < 100 * 300:
        limit *= 1.03
    row = rq.dijkstra(graph, sources[0], limit=limit).distances
    entry = Entry(
        partial(rq.within, graph, sources, limit, threads=threads),
        lambda found: found.distances[: found.indptr[1]],
    )
    seconds = contest.race(
        label, {"within": entry}, partial(np.array_equal, np.sort(row[row <= limit]))
    )
    contest.note("within, 100 vertices from each of 10,000", label, str(seconds["within"]))


def dask(contest: Contest, label: str, graph: rq.Graph) -> None:
    from distributed import Client

    threads = contest.options.threads
    sources, targets = np.random.default_rng(0).integers(0, graph.num_vertices, (2, 2500))
    call = partial(rq.distance_matrix, graph, sources, targets)
    with Client(
        n_workers=threads, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        ours, theirs = Entry(partial(call, executor=client)), Entry(partial(call, threads=threads))
        compare(
            contest, label, "2,500 by 2,500 on Dask, against threads", ours, theirs, theirs.call()
        )


def main() -> None:
    contest = Contest(__doc__, ["city", "road"])
    contest.parser.add_argument("--dask", action="store_true", help="also a local cluster; slow")
    options = contest.start()
    for name in options.graphs:
        label, graph = graphs.load(name)
        any_graph(contest, label, graph)
        if graph.num_vertices <= SMALL:
            small_graph(contest, label, graph)
            if options.dask:
                dask(contest, label, graph)
    contest.finish()


if __name__ == "__main__":
    main()
