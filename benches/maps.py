"""From a map's file to a graph: OpenStreetMap, the same tiled into a country, and a GeoPackage.

The peers are `osmium fileinfo -e`, which only decodes; pyrosm, in the Python of `--pyrosm`; and
pyogrio's own read.
"""

import shutil
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from harness import Contest, Entry

import relaxpq as rq

LINES = 1_000_000
PYROSM = """
import sys, time, pyrosm
started = time.perf_counter()
pyrosm.OSM(sys.argv[1]).get_network("driving", nodes=True)
print(time.perf_counter() - started)
"""
ALONE = """
import re, sys, time, relaxpq as rq
started = time.perf_counter()
links = rq.read(sys.argv[1], threads=int(sys.argv[2])).num_links
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(time.perf_counter() - started, links, 1024 * int(peak))
"""


def output_of(*command: object) -> list[str]:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True)
    return done.stdout.split()


def city(contest: Contest, label: str, path: str) -> tuple[float, int]:
    read = partial(rq.read, path, threads=contest.options.threads)
    links = read().num_links
    entries = {"relaxpq": Entry(read, lambda graph: graph.num_links == links)}
    if shutil.which("osmium"):
        entries["osmium, only decoding"] = Entry(
            partial(output_of, "osmium", "fileinfo", "-e", path)
        )
    if contest.options.pyrosm:
        call = partial(output_of, contest.options.pyrosm, "-c", PYROSM, path)
        entries["pyrosm"] = Entry(call, seconds=lambda words: float(words[-1]))
    seconds = contest.race(label, entries, bool)
    contest.tabulate(label, seconds, "relaxpq")
    return seconds["relaxpq"], links


def country(contest: Contest, label: str, path: str, folder: Path, one: tuple[float, int]) -> None:
    """The copies have new ids, and lie on top of each other."""
    count = contest.options.tiles
    tiled = folder / "country.osm.pbf"
    # Objects that an extract lacks get new ids too, so there is room to spare.
    for tile in range(count):
        first = 1 + tile * 10**7
        output_of("osmium", "renumber", path, "-s", first, "-o", folder / f"{tile}.osm.pbf")
    output_of("osmium", "merge", *(folder / f"{it}.osm.pbf" for it in range(count)), "-o", tiled)
    call = partial(output_of, sys.executable, "-c", ALONE, tiled, contest.options.threads)
    entry = Entry(
        call, lambda words: int(words[1]) == count * one[1], lambda words: float(words[0])
    )
    seconds = contest.race(f"{label}, tiled", {"relaxpq": entry}, bool)["relaxpq"]
    contest.note(f"{count} copies", label, f"{seconds!s}, {seconds / one[0]:.0f}× as long")
    contest.note("peak memory / file", label, f"{int(call()[2]) / tiled.stat().st_size:.1f}")


def geopackage(contest: Contest, folder: Path) -> None:
    """A grid of lines with five points each, which cross at two of their inner points."""
    import geopandas
    import pyogrio
    import shapely

    row, step = np.divmod(np.arange(LINES // 2), 500)
    across = np.stack(
        np.broadcast_arrays(4 * step[:, None] + np.arange(5), 2 * row[:, None] + 1), 2
    )
    shapes = shapely.linestrings(20.0 * np.r_[across, across[:, :, ::-1]])
    table = geopandas.GeoDataFrame({"cost": np.ones(LINES)}, geometry=shapes, crs=32632)
    table.to_file(path := folder / "lines.gpkg", SPATIAL_INDEX="NO")
    read = partial(rq.read, path, split=True, threads=contest.options.threads)
    entries = {
        "relaxpq": Entry(read, lambda graph: graph.num_links == 3 * LINES),
        "pyogrio, to a frame": Entry(partial(pyogrio.read_dataframe, path), len),
        "pyogrio, raw": Entry(partial(pyogrio.raw.read, path), len),
    }
    contest.tabulate("GeoPackage", contest.race("GeoPackage", entries, bool), "relaxpq")


def main() -> None:
    contest = Contest(__doc__, [])
    contest.parser.add_argument("--pyrosm", metavar="PYTHON", help="one that has it")
    contest.parser.add_argument("--tiles", type=int, default=0, help="copies; it needs osmium")
    contest.parser.add_argument("--geopackage", action="store_true", help="a million lines")
    options = contest.start()
    warnings.simplefilter("ignore")
    for path in options.graphs:
        label = Path(path).name.partition(".")[0]
        one = city(contest, label, path)
        if options.tiles:
            with tempfile.TemporaryDirectory() as folder:
                country(contest, label, path, Path(folder), one)
    if options.geopackage:
        with tempfile.TemporaryDirectory() as folder:
            geopackage(contest, Path(folder))
    contest.finish()


if __name__ == "__main__":
    main()
