"""Depth-first labels by sweeps. Ratios are to the sequential search."""

from functools import partial

import graphs
import numpy as np
from harness import Contest, Entry

import relaxpq as rq
from relaxpq.sweep._graphs import as_rows


def main() -> None:
    contest = Contest(__doc__, ["dag", "deep", "path"])
    options = contest.start()
    for name in options.graphs:
        label, graph = graphs.load(name)
        call = partial(rq.dfs_labels, graph, threads=options.threads)
        entries = {
            m: Entry(partial(call, method=m), as_rows) for m in ("sequential", "sweeps", "auto")
        }
        rq.check.dfs_labels(graph, right := call())
        seconds = contest.race(label, entries, partial(np.array_equal, as_rows(right)))
        contest.tabulate(label, seconds, "sequential")
    contest.finish()


if __name__ == "__main__":
    main()
