"""Questions that need a plan: many sources and few targets, lone pairs, ties and long paths.

A search is `dijkstra` over the whole graph. Each graph gives the rows that suit its kind.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import graphs
import numpy as np
from harness import Contest, Entry, installed
from hops import in_networkit
from scipy.sparse import csgraph

import relaxpq as rq
from relaxpq.sweep._peers import float_matrix

PAIRS = 200


def in_searches(
    contest: Contest, label: str, graph: rq.Graph, rows: dict[str, Entry], each: int = 1
) -> None:
    """An entry's answer is whether it is right."""
    search = Entry(partial(rq.dijkstra, graph, 0 if label == "path" else graphs.hub(graph)))
    seconds = contest.race(f"{label}, {next(iter(rows))}", {"search": search, **rows}, bool)
    for row in rows:
        contest.note(row, label, f"{seconds[row] / seconds['search'] / each:.2f} searches")


def to_one_target(contest: Contest, label: str, graph: rq.Graph, kind: str) -> None:
    rng = np.random.default_rng(0)
    count = graph.num_vertices
    target = graphs.hub(graph)
    options = {"threads": contest.options.threads}
    values = rng.random(graph.num_links)
    for many, sources in ("1,000", rng.integers(0, count, 1000)), ("all", np.arange(count)):
        checked = rng.integers(0, len(sources), 5)
        right = [rq.dijkstra(graph, source).distances[target] for source in sources[checked]]

        def agrees(found: Any, checked: Any = checked, right: Any = right) -> bool:
            return np.array_equal(found.ravel()[checked], right)

        def call(function: Callable[..., Any], *more: Any, sources: Any = sources) -> Any:
            return partial(function, graph, sources, target, *more, **options)

        total = call(rq.pair_distances)()
        total = total[total < np.inf].sum()
        weights = np.zeros(graph.num_links)
        weights[graph.links] = graph.weights
        entries = {
            "distance_matrix": Entry(call(rq.distance_matrix), agrees),
            "pair_distances": Entry(call(rq.pair_distances), agrees),
            "skim": Entry(call(rq.skim, [values]), lambda found, agrees=agrees: agrees(found[0])),
            "link_loads": Entry(
                call(rq.link_loads, 1.0),
                lambda found, total=total, weights=weights: np.isclose(
                    found.loads @ weights, total
                ),
            ),
            "routes": Entry(call(rq.routes), lambda found, agrees=agrees: agrees(found.distances)),
        }
        if many == "all" and count > 500_000:
            del entries["routes"]
        rows = {f"`{name}`, {many} to one, {kind}": entry for name, entry in entries.items()}
        in_searches(contest, label, graph, rows)


def networkit_pairs(graph: rq.Graph, pairs: list[list[int]]) -> Entry:
    from networkit.distance import BidirectionalBFS

    theirs = in_networkit(graph, threads=1)

    def distance(source: int, target: int) -> float:
        # A search that is used again may never end.
        search = BidirectionalBFS(theirs, source, target, False)
        search.run()
        return search.getDistance()

    return Entry(lambda: [distance(*pair) for pair in pairs])


def lone_pairs(contest: Contest, label: str, graph: rq.Graph) -> None:
    hub = graphs.hub(graph)
    rng = np.random.default_rng(0)
    ends = rng.choice(np.flatnonzero(rq.shortest_paths(graph, hub).reached), (2, PAIRS))
    pairs = ends.T.tolist()
    threads = contest.options.threads
    for kind, searched in ("weight", graph), ("hops", rq.Graph(graph.indptr, graph.indices)):
        right = [rq.shortest_paths(searched, s).distances[t] for s, t in pairs[:10]]
        ours = {
            "route": Entry(lambda on=searched: [rq.route(on, *pair).distance for pair in pairs]),
            "pair_distances": Entry(partial(rq.pair_distances, searched, *ends, threads=threads)),
        }
        if kind == "weight":
            scipy = partial(csgraph.dijkstra, float_matrix(graph), indices=pairs[0][0])
            peers = {"scipy": Entry(scipy, lambda row, right=right: [row[pairs[0][1]], *right[1:]])}
        else:
            peers = installed({"NetworKit": networkit_pairs}, searched, pairs)
        seconds = contest.race(
            f"{label}, pairs by {kind}",
            {**ours, **peers},
            lambda found, right=right: np.array_equal(found[:10], right),
        )
        for name in ours:
            text = f"{1e6 * seconds[name] / PAIRS:.0f} µs"
            for peer in peers:
                ratio = seconds[peer] / seconds[name]
                text += (
                    f", {ratio * PAIRS:.0f} a scipy search"
                    if peer == "scipy"
                    else f", {ratio:.2f}× {peer}"
                )
            contest.note(f"`{name}`, a random pair by {kind}", label, text)


def three_nearest(contest: Contest, label: str, graph: rq.Graph) -> None:
    rng = np.random.default_rng(0)
    count = graph.num_vertices
    rows = {}
    hub = graphs.hub(graph)
    distances = rq.dijkstra(graph, hub).distances
    for sources, targets in (count, 100), (count, 10_000), (1000, 1000):
        starts = np.r_[hub, rng.permutation(count)[: sources - 1]]
        ends = rng.integers(0, count, targets)
        right = np.sort(distances[ends])[:3]
        rows[f"`nearest`, k = 3, {'all' if sources == count else '1,000'} to {targets:,}"] = Entry(
            partial(rq.nearest, graph, starts, ends, 3, threads=contest.options.threads),
            lambda found, right=right: np.allclose(found[1][0], right),
        )
    in_searches(contest, label, graph, rows)


def long_rows(contest: Contest, label: str, graph: rq.Graph) -> None:
    sources = np.arange(8)
    options = {"threads": contest.options.threads}
    right = rq.dijkstra(graph, 7).distances
    values = np.ones(graph.num_links)
    rows = {
        "`distance_matrix`, for each of 8 rows": Entry(
            partial(rq.distance_matrix, graph, sources, **options),
            lambda found: np.array_equal(found[7], right),
        ),
        "`skim`, for each of 8 rows": Entry(
            partial(rq.skim, graph, sources, None, [values], **options),
            lambda found: np.array_equal(found[0][7], right),
        ),
    }
    in_searches(contest, label, graph, rows, len(sources))


def tied_paths(contest: Contest) -> None:
    floats = rq.Graph.from_raster(np.ones((200, 200)))
    integers = rq.Graph(floats.indptr, floats.indices, (floats.weights * 1000).astype(np.int32))
    target = 120 * 200 + 199
    threads = contest.options.threads

    def entry(graph: rq.Graph) -> Entry:
        right = rq.dijkstra(graph, 0).distances[target]
        return Entry(
            partial(rq.k_shortest_paths, graph, 0, target, 10, threads=threads),
            lambda found: np.allclose(
                [route.distance for route in found], [right] * 10, rtol=1e-13
            ),
        )

    seconds = contest.race("raster", {"floats": entry(floats), "integers": entry(integers)}, bool)
    text = f"{seconds['floats']!s}, {seconds['floats'] / seconds['integers']:.2f} of the integers'"
    contest.note("`k_shortest_paths`, k = 10, on 200 × 200 ones", "raster", text)


def from_an_index(contest: Contest, label: str, graph: rq.Graph) -> None:
    index = rq.DistanceIndex(graph)
    threads = contest.options.threads
    sources = np.random.default_rng(0).integers(0, graph.num_vertices, 64)
    calls = {
        "shortest_paths": lambda on: rq.shortest_paths(on, sources[0], threads=threads).distances,
        "closeness": lambda on: rq.closeness(on, sources=sources, threads=threads).total,
    }
    for name, call in calls.items():
        entries = {"index": Entry(partial(call, index)), "graph": Entry(partial(call, graph))}
        seconds = contest.race(f"{label}, {name}", entries, partial(np.array_equal, call(graph)))
        ratio = seconds["graph"] / seconds["index"]
        contest.note(
            f"`{name}` on an index", label, f"{seconds['index']!s}, {ratio:.1f}× the graph"
        )


def main() -> None:
    contest = Contest(__doc__, ["city", "social", "path", "raster"])
    for name in contest.start().graphs:
        if name == "raster":
            tied_paths(contest)
            continue
        label, graph = graphs.load(name)
        if name == "path":
            long_rows(contest, label, graph)
        elif graph._csr.is_shallow():
            lone_pairs(contest, label, graph)
            three_nearest(contest, label, graph)
        else:
            to_one_target(contest, label, graph, "integers")
            tenths = rq.Graph(graph.indptr, graph.indices, graph.weights / 10)
            to_one_target(contest, label, tenths, "floats")
            from_an_index(contest, label, graph)
    contest.finish()


if __name__ == "__main__":
    main()
