"""Isochrones by car, and the lines of routes. Give it OpenStreetMap files.

Valhalla runs in the Python of `--valhalla`, which has `pyvalhalla`. It times itself.
"""

import json
import subprocess
import tempfile
import warnings
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from harness import Contest, Entry

import relaxpq as rq

LIMIT = 600
SOURCES = 100
ROUTES = 10_000
THEIRS = """
import json, pathlib, subprocess, sys, time, valhalla
source, folder, lon, lat, minutes = sys.argv[1:]
config = valhalla.get_config(tile_extract="", tile_dir=folder, verbose=False)
(file := pathlib.Path(folder, "config.json")).write_text(json.dumps(config))
build = [pathlib.Path(valhalla.__file__).parent / "bin/valhalla_build_tiles", "-c", file, source]
subprocess.run(build, check=True, capture_output=True)
actor = valhalla.Actor(config)
question = {"locations": [{"lon": float(lon), "lat": float(lat)}], "costing": "auto"}
question |= {"contours": [{"time": float(minutes)}], "polygons": True}
for _ in sys.stdin:
    started = time.perf_counter()
    found = actor.isochrone(question)
    print(json.dumps([time.perf_counter() - started, found["features"][0]["geometry"]]), flush=True)
"""


def isochrones(contest: Contest, label: str, path: str, graph: rq.Graph, folder: str) -> None:
    lon, lat = np.median(graph.coordinates, axis=0)
    centre = shapely.Point(graph.snap(lon=lon, lat=lat).coordinates)

    def one() -> shapely.Geometry:
        return rq.isochrones(graph, graph.snap(lon=lon, lat=lat), LIMIT).geometry[0]

    entries = {"one isochrone of 10 minutes": Entry(one)}
    with ExitStack() as stack:
        if python := contest.options.valhalla:
            command = [python, "-c", THEIRS, path, folder, *map(str, (lon, lat, LIMIT / 60))]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            peer = stack.enter_context(subprocess.Popen(command, **pipes))

            def theirs() -> list:
                print(file=peer.stdin, flush=True)
                return json.loads(next(line for line in peer.stdout if line.startswith("[")))

            entries["the same by Valhalla"] = Entry(
                theirs, lambda it: shapely.geometry.shape(it[1]), lambda it: it[0]
            )
            share = entries["the same by Valhalla"].answer(theirs()).area / one().area
            contest.note("its area, as a share of ours", label, f"{share:.2f}")
        seconds = contest.race(label, entries, lambda area: area.contains(centre))
    contest.tabulate(label, seconds, list(entries)[-1])

    links = np.random.default_rng(0).integers(0, graph.num_links, SOURCES)
    lon, lat = rq.Places(graph, links, 0.5).coordinates.T
    many = partial(
        rq.isochrones, graph, graph.snap(lon=lon, lat=lat), [LIMIT / 3, LIMIT / 1.5, LIMIT]
    )
    spent = contest.race(
        label, {"many": Entry(many)}, lambda it: (it.is_valid & ~it.is_empty).all()
    )
    ratio = spent["many"] / next(iter(seconds.values()))
    contest.note(
        "100 sources and 3 limits", label, f"{spent['many']!s}, {ratio:.0f}× as long as one"
    )


def lines(contest: Contest, label: str, graph: rq.Graph) -> None:
    rng = np.random.default_rng(0)
    ends = rq.Places(graph, rng.integers(0, graph.num_links, (2, ROUTES)), rng.random((2, ROUTES)))
    routes = rq.routes(rq.DistanceIndex(graph), ends[0], ends[1])
    # A list of routes is decoded by other code than a batch.
    right = np.array(rq.lines(graph, list(routes)))
    points, owners = shapely.get_coordinates(right, return_index=True)
    entries = {
        "lines of 10,000 routes": Entry(partial(rq.lines, graph, routes), np.array),
        "the same by shapely, from ready arrays": Entry(
            lambda: shapely.linestrings(points, indices=owners, out=right.copy())
        ),
    }
    seconds = contest.race(label, entries, lambda it: shapely.equals_exact(it, right).all())
    contest.tabulate(label, seconds, list(entries)[-1])


def main() -> None:
    contest = Contest(__doc__, [])
    contest.parser.add_argument("--valhalla", metavar="PYTHON")
    options = contest.start()
    warnings.simplefilter("ignore")
    for path in options.graphs:
        label = Path(path).name.partition(".")[0]
        graph = rq.read(path)
        with tempfile.TemporaryDirectory() as folder:
            isochrones(contest, label, path, graph, folder)
        lines(contest, label, graph)
    contest.finish()


if __name__ == "__main__":
    main()
