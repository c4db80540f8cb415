"""Snapping, calls between places, and what turns cost. Give it OpenStreetMap files.

`--all-turns` takes a road graph of any format, and `--osrm` a Python that has `osrm-bindings`.
"""

import pickle
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import graphs
import numpy as np
import shapely
from durations import by_osrm
from harness import Contest, Entry, timed_once

import relaxpq as rq

POINTS = 1_000_000
PAIRS = 100_000
SIDE = 1000
FROM_THE_FILE = """
import sys, numpy as np, relaxpq as rq
graph, (lon, lat) = rq.read(sys.argv[1]), np.load(sys.argv[2]).T
places = graph.snap(lon=lon, lat=lat)
half = len(places) // 2
print(np.isfinite(rq.distance_matrix(rq.DistanceIndex(graph), places[:half], places[half:])).mean())
"""


def near_streets(graph: rq.Graph, count: int) -> np.ndarray:
    rng = np.random.default_rng(0)
    vertices = rng.integers(0, graph.num_vertices, count)
    return graph.coordinates[vertices] + rng.normal(0, 0.001, (count, 2))


def snapping(contest: Contest, label: str, path: str) -> None:
    """Each side builds its spatial index anew. shapely's time leaves out the projection."""
    graph = rq.read(path)
    lon, lat = near_streets(graph, POINTS).T
    frame = graph.to_frame()
    lines = frame.to_crs(frame.estimate_utm_crs()).geometry
    points = type(lines).from_xy(lon, lat, crs=4326).to_crs(lines.crs).array
    gaps = graph.snap(lon=lon, lat=lat, islands=True).gaps

    def ours() -> tuple[np.ndarray, float]:
        own = rq.read(path)
        started = time.perf_counter()
        return own.snap(lon=lon, lat=lat, islands=True).gaps, time.perf_counter() - started

    def theirs() -> np.ndarray:
        tree = shapely.STRtree(lines.array)
        return tree.query_nearest(points, all_matches=False, return_distance=True)[1]

    entries = {
        "snap a million points": Entry(ours, lambda it: it[0], lambda it: it[1]),
        "the same by shapely": timed_once(Entry(theirs)),
    }
    # A few links are closed, and we pass those over.
    seconds = contest.race(
        label, entries, lambda it: np.isclose(it, gaps, 1e-3, 0.01).mean() > 0.99
    )
    contest.tabulate(label, seconds, "the same by shapely")
    one = Entry(partial(graph.snap, lon=lon[0], lat=lat[0], islands=True))
    later = contest.race(label, {"one": one}, lambda it: it.gaps == gaps[0])["one"]
    contest.note("snap one more", label, str(later))


def compare(contest: Contest, label: str, row: str, ours: Entry, plain: Entry) -> None:
    seconds = contest.race(f"{label}, {row}", {"ours": ours, "plain": plain}, bool)
    contest.note(
        row, label, f"{seconds['ours']!s}, {seconds['ours'] / seconds['plain']:.2f}× as long"
    )


def checked(
    call: Callable[..., np.ndarray], graph: rq.Graph, index: object, *ends: object
) -> Entry:
    """The start of the index's answer must be the graph's."""
    right = call(graph, *(it[:20] for it in ends))
    corner = (slice(20),) * right.ndim
    return Entry(partial(call, index, *ends), lambda it: np.allclose(it[corner], right))


def between_places(contest: Contest, label: str, graph: rq.Graph) -> None:
    index = rq.DistanceIndex(graph)
    lon, lat = near_streets(graph, 2 * PAIRS).T
    places = graph.snap(lon=lon, lat=lat)
    vertices = graph.nearest_vertex(lon=lon, lat=lat)
    for row, call, count in (
        ("100,000 pairs of places, against vertices", rq.pair_distances, PAIRS),
        ("1,000 by 1,000 places, against vertices", rq.distance_matrix, SIDE),
    ):
        both = (checked(call, graph, index, it[:count], it[-count:]) for it in (places, vertices))
        compare(contest, label, row, *both)


def with_turns(contest: Contest, label: str, graph: rq.Graph) -> None:
    both = (graph, graph.with_turns(None))
    source = graphs.hub(graph)
    ends = np.random.default_rng(0).integers(0, graph.num_vertices, (2, PAIRS))

    def search(own: rq.Graph) -> Entry:
        right = rq.dijkstra(own, source).distances
        return Entry(
            partial(rq.shortest_paths, own, source), lambda it: np.array_equal(it.distances, right)
        )

    def build(own: rq.Graph) -> Entry:
        right = rq.pair_distances(own, *ends[:, :5])
        # Copies of the graph share nothing that an earlier round has prepared.
        stored = pickle.dumps(own)

        def timed() -> tuple[rq.DistanceIndex, float]:
            fresh = pickle.loads(stored)
            started = time.perf_counter()
            return rq.DistanceIndex(fresh), time.perf_counter() - started

        return Entry(
            timed,
            lambda it: np.allclose(rq.pair_distances(it[0], *ends[:, :5]), right),
            lambda it: it[1],
        )

    compare(contest, label, "a search with turns, against none", *map(search, both))
    compare(contest, label, "the index's build, likewise", *map(build, both))
    pairs = (checked(rq.pair_distances, it, rq.DistanceIndex(it), *ends) for it in both)
    compare(contest, label, "100,000 pairs, likewise", *pairs)


def from_the_file(contest: Contest, label: str, path: str, graph: rq.Graph) -> None:
    points = near_streets(graph, 2 * SIDE)
    _, preparing, answering = by_osrm(contest.options.osrm, path, points)
    index = rq.DistanceIndex(graph)

    def table() -> float:
        places = graph.snap(lon=points[:, 0], lat=points[:, 1])
        return np.isfinite(rq.distance_matrix(index, places[:SIDE], places[SIDE:])).mean()

    with tempfile.TemporaryDirectory() as folder:
        np.save(saved := Path(folder, "points.npy"), points)
        command = [sys.executable, "-W", "ignore", "-c", FROM_THE_FILE, path, saved]
        entries = {
            "whole": Entry(partial(subprocess.check_output, command), float),
            "table": Entry(table),
        }
        seconds = contest.race(f"{label}, from the file", entries, lambda share: share > 0.99)
    for row, own, theirs in (
        ("from the file to 1,000 by 1,000, against OSRM", seconds["whole"], preparing + answering),
        ("snapping and the table alone, against OSRM", seconds["table"], answering),
    ):
        contest.note(row, label, f"{own!s}, {theirs / own:.1f}×")


def main() -> None:
    contest = Contest(__doc__, [])
    contest.parser.add_argument("--all-turns", metavar="GRAPH", help="gets a cost on every turn")
    contest.parser.add_argument("--osrm", metavar="PYTHON")
    contest.parser.add_argument("--no-snapping", action="store_true", help="shapely takes long")
    options = contest.start()
    warnings.simplefilter("ignore")
    for path in options.graphs:
        label = Path(path).name.partition(".")[0]
        graph = rq.read(path)
        if not options.no_snapping:
            snapping(contest, label, path)
        between_places(contest, label, graph)
        with_turns(contest, label, graph)
        if options.osrm:
            from_the_file(contest, label, path, graph)
    if options.all_turns:
        label, graph = graphs.load(options.all_turns)
        turns = graph.turns()
        costs = np.random.default_rng(0).integers(1, 500, len(turns.via))
        with_turns(
            contest, f"{label}, every turn", graph.with_turns(turns.links, costs, via=turns.via)
        )
    contest.finish()


if __name__ == "__main__":
    main()
