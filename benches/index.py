"""The distance index, against a scipy search and the peers that are installed.

Each cell is our time, and then that as a number of scipy searches, or each peer's time.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import graphs
import numpy as np
from harness import Contest, Entry, installed, timed_once
from scipy.sparse import csgraph

import relaxpq as rq
from paths import PANDANA_SCALE, pandana
from relaxpq.sweep._peers import float_matrix

PAIRS = 100_000
TRIPS = 1_000_000
SIDE = 1000
ROWS = 64
ROUTES = 1000
CHECKED = 3
"""The first few sources of each job are checked against scipy."""


class Job:
    """The graph, the ends that every contestant is given, and scipy's rows for the first."""

    def __init__(self, graph: rq.Graph, threads: int) -> None:
        self.graph = graph
        self.threads = threads
        rng = np.random.default_rng(0)
        self.sources, self.targets = rng.integers(0, graph.num_vertices, (2, TRIPS))
        self.index = rq.DistanceIndex(graph, threads=threads)
        self.matrix = float_matrix(graph)
        self.rows = csgraph.dijkstra(self.matrix, indices=self.sources[:CHECKED])
        self.weights = np.zeros(graph.num_links, graph.weights.dtype)
        self.weights[graph.links] = graph.weights

    def ends(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        return self.sources[:count], self.targets[:count]

    def has_pairs(self, found: Any) -> bool:
        return agree(found[:CHECKED], self.rows[range(CHECKED), self.targets[:CHECKED]])

    def has_table(self, found: Any) -> bool:
        return agree(found[:CHECKED], self.rows[:, self.targets[:SIDE]])


def agree(found: Any, right: Any) -> bool:
    """The peers give a large number where there is no path."""
    is_path = np.isfinite(right)
    return np.allclose(np.asarray(found, float)[is_path], right[is_path], rtol=1e-12)


def ours(job: Job) -> dict[str, Entry]:
    options = {"threads": job.threads}
    index = job.index
    some = list(zip(*(ends.tolist() for ends in job.ends(ROUTES)), strict=True))
    some = [pair for pair in some if rq.pair_distances(index, *pair) < np.inf]
    trips = job.ends(TRIPS)
    all_distances = cache(partial(rq.pair_distances, index, *trips))

    def is_index(found: rq.DistanceIndex) -> bool:
        return job.has_pairs(rq.pair_distances(found, *job.ends(CHECKED)))

    def are_routes(found: list[rq.Route]) -> bool:
        lengths = [job.weights[route.links].sum() for route in found]
        return agree(lengths, rq.pair_distances(index, *np.transpose(some)))

    def are_loads(found: rq.LinkLoads) -> bool:
        distances = all_distances()
        return bool(np.isclose(found.loads @ job.weights, distances[distances < np.inf].sum()))

    def on_index(call: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        return partial(call, index, *arguments, **options)

    return {
        "build": Entry(partial(rq.DistanceIndex, job.graph, **options), is_index),
        "new weights": Entry(partial(index.with_weights, job.weights, **options), is_index),
        "100,000 pairs": Entry(on_index(rq.pair_distances, *job.ends(PAIRS)), job.has_pairs),
        "1,000 calls of route": Entry(
            lambda: [rq.route(index, *pair) for pair in some], are_routes
        ),
        "1,000 calls of pair_distances": Entry(
            lambda: [rq.pair_distances(index, *pair) for pair in some],
            lambda found: agree(found, rq.pair_distances(index, *np.transpose(some))),
        ),
        "one whole row": Entry(
            on_index(rq.distance_matrix, job.sources[:1]), lambda found: agree(found, job.rows[:1])
        ),
        "table of 1,000 by 1,000": Entry(
            on_index(rq.distance_matrix, *job.ends(SIDE)), job.has_table
        ),
        "64 whole rows": Entry(
            on_index(rq.distance_matrix, job.sources[:ROWS]),
            lambda found: agree(found[:CHECKED], job.rows),
        ),
        "a million pairs": Entry(on_index(rq.pair_distances, *trips), job.has_pairs),
        "loads of a million pairs": Entry(on_index(rq.link_loads, *trips, 1.0), are_loads),
    }


def built_once(build: Callable[[], Any]) -> tuple[Any, Entry]:
    """Its answers are checked in the rows that use it."""
    entry = timed_once(Entry(build, lambda _: True))
    return entry.call(), entry


def by_pandana(job: Job) -> dict[str, Entry]:
    network, build = built_once(partial(pandana, job.graph, np.zeros(job.graph.num_vertices)))
    pairs = Entry(
        partial(network.shortest_path_lengths, *job.ends(PAIRS)),
        lambda found: job.has_pairs(np.array(found) / PANDANA_SCALE),
    )
    return {"build": build, "100,000 pairs": pairs}


def by_routingkit(job: Job) -> dict[str, Entry]:
    import routingkit_cch as cch

    graph = job.graph
    tails, heads, weights = (
        a.tolist() for a in (graphs.tails(graph), graph.indices, graph.weights)
    )
    x, y = (graph.coordinates / np.abs(graph.coordinates).max() * 80).T.tolist()

    def prepare() -> Any:
        order = cch.compute_order_inertial(graph.num_vertices, tails, heads, y, x)
        return cch.CCH(order, tails, heads, False)

    shape, build = built_once(prepare)
    query = cch.CCHQuery(cch.CCHMetric(shape, weights))

    def distances(count: int) -> list[int]:
        pairs = zip(*(ends.tolist() for ends in job.ends(count)), strict=True)
        return [query.run(*pair).distance or 0 for pair in pairs]

    def is_metric(metric: Any) -> bool:
        first = cch.CCHQuery(metric).run(int(job.sources[0]), int(job.targets[0]))
        return bool(first.distance == job.rows[0, job.targets[0]])

    return {
        "build": build,
        "new weights": Entry(partial(cch.CCHMetric, shape, weights), is_metric),
        "100,000 pairs": Entry(partial(distances, PAIRS), job.has_pairs),
    }


def measure(contest: Contest, label: str, job: Job) -> None:
    options = contest.options
    makers = {"pandana": by_pandana, "RoutingKit": by_routingkit} if options.peers else {}
    peers: dict[str, Any] = installed(makers, job)
    search = Entry(
        partial(csgraph.dijkstra, job.matrix, indices=job.sources[0]),
        lambda found: agree(found, job.rows[0]),
    )
    for row, entry in ours(job).items():
        if any(word in row for word in options.skip):
            continue
        theirs = {name: entries[row] for name, entries in peers.items() if row in entries}
        seconds = contest.race(f"{label}, {row}", {"ours": entry, "scipy": search, **theirs}, bool)
        own = seconds["ours"]
        contest.note(row, label, f"{own!s}, {own / seconds['scipy']:.3g} searches")
        for name in theirs:
            contest.note(row, f"{label}, {name}", str(seconds[name]))
    contest.note("bytes a vertex", label, f"{job.index.nbytes / job.graph.num_vertices:.0f}")
    contest.note("mean depth", label, f"{job.index.stats['mean_depth']:.0f}")


def main() -> None:
    contest = Contest(__doc__, ["city"], prepares=True)
    add = contest.parser.add_argument
    add("--peers", action="store_true", help="they need integer weights, and RoutingKit places")
    add("--coordinates", metavar="FILE", help="a DIMACS .co file for the graph")
    add("--skip", action="append", default=[], metavar="WORD", help="the rows with this word")
    options = contest.start()
    for name in options.graphs:
        label, graph = graphs.load(name)
        if options.coordinates:
            graph = rq.read(name, coordinates=options.coordinates)
        measure(contest, label, Job(graph, options.threads))
    contest.finish()


if __name__ == "__main__":
    main()
