"""Searches by hops, centrality and dependencies. Each row has its own baseline.

A DAG gives the rows for dependencies, and any other graph the rest. Weights are left out,
except by `--only street_betweenness`.
"""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import graphs
import numpy as np
import peers
from harness import Contest, Entry, installed, timed_once
from scipy.sparse import csgraph

import relaxpq as rq
from paths import checked, compare
from relaxpq.sweep._peers import float_matrix

SOURCES = 512


def one_source(contest: Contest, label: str, graph: rq.Graph) -> None:
    source = graphs.hub(graph)
    options = contest.options
    search = partial(csgraph.dijkstra, float_matrix(graph), indices=source, unweighted=True)
    right = search()

    def ours(graph_for: Callable[[], rq.Graph]) -> Entry:
        return Entry(
            lambda: rq.shortest_paths(graph_for(), source, threads=options.threads),
            lambda paths: np.array_equal(paths.distances, right),
            lambda paths: paths.stats["seconds"],
        )

    theirs = {"scipy": checked(Entry(search), right)}
    with tempfile.TemporaryDirectory() as folder:
        if options.gap:
            theirs["GAP"] = peers.gap_bfs(options.gap, graph, source, options.threads, Path(folder))
        fresh = partial(rq.Graph, graph.indptr, graph.indices)
        compare(contest, label, "one source, a first call", ours(fresh), theirs)
        rq.ancestors(graph, [])
        compare(contest, label, "one source, reverse built", ours(lambda: graph), theirs)


def many_sources(contest: Contest, label: str, graph: rq.Graph) -> None:
    sources = np.random.default_rng(0).choice(np.flatnonzero(np.diff(graph.indptr)), SOURCES)
    search = partial(csgraph.dijkstra, float_matrix(graph), indices=sources, unweighted=True)
    scipy = timed_once(Entry(search))
    is_right = partial(np.array_equal, scipy.call())
    ours = partial(rq.distance_matrix, graph, sources, threads=contest.options.threads)
    theirs = {"scipy": Entry(scipy.call, is_right, scipy.seconds)}
    compare(contest, label, f"{SOURCES} sources", Entry(ours, is_right), theirs)


def edges_once(graph: rq.Graph) -> np.ndarray:
    """The peers are given an undirected graph, which is what they are fastest on."""
    ends = np.c_[graphs.tails(graph), graph.indices]
    return ends[ends[:, 0] < ends[:, 1]].astype(np.int64)


def in_networkit(graph: rq.Graph, threads: int) -> Any:
    import networkit

    networkit.setNumberOfThreads(threads)
    theirs = networkit.Graph(graph.num_vertices)
    theirs.addEdges(tuple(np.ascontiguousarray(edges_once(graph).T)))
    return theirs


def networkit_betweenness(graph: rq.Graph, threads: int) -> Entry:
    from networkit.centrality import Betweenness

    theirs = in_networkit(graph, threads)
    return Entry(lambda: Betweenness(theirs).run().scores())


def igraph_betweenness(graph: rq.Graph, _: int) -> Entry:
    import igraph

    theirs = igraph.Graph(graph.num_vertices, edges_once(graph))
    return Entry(theirs.betweenness, lambda found: 2 * np.array(found))


def rustworkx_betweenness(graph: rq.Graph, _: int) -> Entry:
    import rustworkx

    theirs = rustworkx.PyGraph()
    theirs.add_nodes_from(range(graph.num_vertices))
    theirs.add_edges_from_no_data(list(map(tuple, edges_once(graph).tolist())))
    return Entry(
        partial(rustworkx.betweenness_centrality, theirs, normalized=False),
        lambda found: [2 * found[vertex] for vertex in range(graph.num_vertices)],
    )


def against_peers(contest: Contest, label: str, row: str, ours: Entry, theirs: Any) -> None:
    right = ours.answer(ours.call())
    theirs = {name: checked(entry, right) for name, entry in theirs.items()}
    compare(contest, label, row, checked(ours, right), theirs)


def betweenness(contest: Contest, label: str, graph: rq.Graph) -> None:
    makers = {
        "NetworKit": networkit_betweenness,
        "igraph": igraph_betweenness,
        "rustworkx": rustworkx_betweenness,
    }
    threads = contest.options.threads
    ours = Entry(partial(rq.betweenness, graph, threads=threads))
    theirs = {name: timed_once(peer) for name, peer in installed(makers, graph, threads).items()}
    against_peers(contest, label, "betweenness", ours, theirs)


def street_betweenness(contest: Contest, label: str, graph: rq.Graph) -> None:
    """By weight: from a sample of sources, and then from all but only for near pairs."""
    import igraph

    ends = np.c_[graphs.tails(graph), graph.indices]
    theirs = igraph.Graph(graph.num_vertices, ends, directed=True)
    their_call = partial(theirs.betweenness, weights=graph.weights.tolist())
    our_call = partial(rq.betweenness, graph, threads=contest.options.threads)
    sources = np.random.default_rng(0).choice(graph.num_vertices, 32, replace=False).tolist()
    sampled = {"igraph": Entry(partial(their_call, sources=sources))}
    row = "betweenness by weight, 32 sources"
    against_peers(contest, label, row, Entry(partial(our_call, sources=sources)), sampled)
    rows = np.sort(rq.distance_matrix(graph, sources))
    for near in 50, 500:
        limit = float(np.median(rows[:, near]))
        limited = {"igraph": timed_once(Entry(partial(their_call, cutoff=limit)))}
        row = f"betweenness by weight, about {near} vertices from each"
        against_peers(contest, label, row, Entry(partial(our_call, limit=limit)), limited)


def networkit_closeness(graph: rq.Graph, threads: int) -> Entry:
    from networkit.centrality import HarmonicCloseness

    theirs = in_networkit(graph, threads)
    return Entry(lambda: HarmonicCloseness(theirs, normalized=False).run().scores())


def closeness(contest: Contest, label: str, graph: rq.Graph) -> None:
    threads = contest.options.threads
    ours = Entry(partial(rq.closeness, graph, threads=threads), lambda found: found.harmonic)
    theirs = installed({"NetworKit": networkit_closeness}, graph, threads)
    against_peers(contest, label, "closeness", ours, {n: timed_once(p) for n, p in theirs.items()})


def rustworkx_reduction(graph: rq.Graph) -> Entry:
    import rustworkx

    theirs = rustworkx.PyDiGraph()
    theirs.add_nodes_from(range(graph.num_vertices))
    theirs.add_edges_from_no_data(
        list(zip(graphs.tails(graph).tolist(), graph.indices.tolist(), strict=True))
    )

    def edges(found: Any) -> Any:
        return sorted((found[0][tail], found[0][head]) for tail, head in found[0].edge_list())

    return Entry(partial(rustworkx.transitive_reduction, theirs), edges)


def transitive_reduction(contest: Contest, label: str, graph: rq.Graph) -> None:
    ends = np.c_[graphs.tails(graph), graph.indices][graph.links.argsort()]
    ours = Entry(
        partial(rq.transitive_reduction, graph, threads=contest.options.threads),
        lambda kept: ends[kept][np.lexsort(ends[kept].T[::-1])],
    )
    theirs = installed({"rustworkx": rustworkx_reduction}, graph)
    against_peers(contest, label, "transitive_reduction", ours, theirs)


def descendant_counts(contest: Contest, label: str, graph: rq.Graph) -> None:
    ours = Entry(partial(rq.descendant_counts, graph, threads=contest.options.threads))
    loop = Entry(lambda: [len(rq.descendants(graph, v)) for v in range(graph.num_vertices)])
    against_peers(contest, label, "descendant_counts", ours, {"a loop over descendants": loop})


FOR_ANY = one_source, many_sources, betweenness, closeness
FOR_DAGS = transitive_reduction, descendant_counts
ROWS = {row.__name__: row for row in (*FOR_ANY, *FOR_DAGS, street_betweenness)}


def main() -> None:
    contest = Contest(__doc__, ["small-social", "small-dag"])
    contest.parser.add_argument("--gap", metavar="PATH", help="the GAP suite's bfs program")
    contest.parser.add_argument(
        "--only", choices=ROWS, action="append", help="default: all by hops"
    )
    options = contest.start()
    for name in options.graphs:
        label, graph = graphs.load(name)
        is_dag = rq.strong_components(graph).max() + 1 == graph.num_vertices
        for row in map(ROWS.get, options.only) if options.only else FOR_DAGS if is_dag else FOR_ANY:
            row(contest, label, graph if row is street_betweenness else graph.with_weights(None))
    contest.finish()


if __name__ == "__main__":
    main()
