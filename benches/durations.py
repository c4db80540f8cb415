"""Our durations by car against OSRM's, between random vertices of the largest strong component.

OSRM runs in the Python of `--osrm`, which has `osrm-bindings`.
"""

import argparse
import json
import shutil
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np

import relaxpq as rq

THEIRS = """
import json, pathlib, subprocess, sys, time, osrm
source, points = pathlib.Path(sys.argv[1]), json.load(sys.stdin)
profile = next(pathlib.Path(osrm.__file__).parent.parent.rglob("car.lua"))
base = str(source.parent / source.name.partition(".")[0]) + ".osrm"
started = time.perf_counter()
for step in ["extract", "-p", str(profile), str(source)], ["contract", base]:
    subprocess.run([sys.executable, "-m", "osrm", *step], check=True, capture_output=True)
engine = osrm.OSRM(storage_config=base, use_shared_memory=False, max_locations_distance_table=-1)
prepared, half = time.perf_counter(), len(points) // 2
ends = {"sources": list(range(half)), "destinations": list(range(half, 2 * half))}
table = engine.Table(osrm.TableParameters(coordinates=list(map(tuple, points)), **ends))
ended = time.perf_counter()
rows = [[cell for cell in row] for row in table["durations"]]
print(json.dumps([rows, prepared - started, ended - prepared]))
"""


def by_osrm(python: str, path: str, points: np.ndarray) -> tuple[np.ndarray, float, float]:
    """From the first half of the points to the second; and the seconds to prepare and to answer."""
    with tempfile.TemporaryDirectory() as folder:
        command = [python, "-c", THEIRS, shutil.copy(path, folder)]
        done = subprocess.run(
            command,
            input=json.dumps(points.tolist()),
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        )
    rows, preparing, answering = json.loads(done.stdout.splitlines()[-1])
    return np.array(rows, float), preparing, answering


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--osrm", required=True, metavar="PYTHON")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    print("| | median ratio | pairs within a tenth of it |\n|---|---|---|")
    for path in options.files:
        graph = rq.read(path)
        components = rq.strong_components(graph.with_turns(None))
        joined = np.flatnonzero(components == np.bincount(components).argmax())
        ends = np.random.default_rng(0).choice(joined, (2, 200))
        theirs = by_osrm(options.osrm, path, graph.coordinates[ends.ravel()])[0]
        ours = rq.distance_matrix(graph, *ends)
        ratios = (ours / np.where(theirs > 0, theirs, np.nan))[theirs > 0]
        median = np.median(ratios)
        close = np.mean(np.abs(ratios / median - 1) <= 0.1)
        print(f"| {Path(path).name.partition('.')[0]} | {median:.2f} | {close:.0%} |", flush=True)


if __name__ == "__main__":
    main()
