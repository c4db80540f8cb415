"""Graphs from a grid, against scikit-image, and from a table, with and without attributes."""

from functools import partial

import numpy as np
import pandas as pd
from harness import Contest, Entry
from skimage.graph import MCP_Geometric

import relaxpq as rq

SIDE = 2000
ROWS = 5_000_000


def raster(contest: Contest) -> None:
    costs = np.random.default_rng(0).uniform(1, 10, (SIDE, SIDE))
    middle = SIDE // 2

    def ours() -> np.ndarray:
        graph = rq.Graph.from_raster(costs)
        source = middle * SIDE + middle
        return rq.shortest_paths(graph, source, threads=contest.options.threads).distances

    def theirs() -> np.ndarray:
        return MCP_Geometric(costs).find_costs([(middle, middle)])[0].ravel()

    entries = {"scikit-image": Entry(theirs), "from_raster and a search": Entry(ours)}
    seconds = contest.race("raster", entries, partial(np.allclose, ours(), rtol=1e-12))
    contest.tabulate("raster", seconds, "scikit-image")


def table(contest: Contest) -> None:
    rng = np.random.default_rng(0)
    sources, targets = rng.integers(ROWS // 3, size=(2, ROWS))
    minutes, metres, toll = rng.random((3, ROWS))
    columns = {"u": sources, "v": targets, "minutes": minutes, "metres": metres, "toll": toll}
    streets = pd.DataFrame(columns | {"lanes": rng.integers(1, 4, ROWS)})
    streets["kind"] = pd.Series(["lane", "road", "motorway"]).take(streets.lanes - 1).array
    build = partial(rq.Graph.from_table, streets, weight_column="minutes")
    entries = {
        "no attributes": Entry(build),
        "three of numbers": Entry(partial(build, attributes=["metres", "toll", "lanes"])),
        "two of numbers, one of text": Entry(partial(build, attributes=["metres", "toll", "kind"])),
    }

    def is_right(graph: rq.Graph) -> bool:
        has_rows = np.array_equal(graph.weights, minutes[graph.links])
        kept = graph.attributes.get("metres", metres)
        return has_rows and np.array_equal(kept, metres)

    contest.tabulate("table", contest.race("table", entries, is_right), "no attributes")


def main() -> None:
    jobs = {"raster": raster, "table": table}
    contest = Contest(__doc__, jobs)
    for name in contest.start().graphs:
        jobs[name](contest)
    contest.finish()


if __name__ == "__main__":
    main()
