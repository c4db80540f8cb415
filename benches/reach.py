"""The reachability index against pyreachability's, if installed. Ratios are to its best."""

import sys
from functools import partial
from typing import Any

import graphs
import numpy as np
from harness import Contest, Entry

import relaxpq as rq
from relaxpq._dag.random_queries import walks

PEERS = ("GRAIL", "BFL", "PReaCH", "OReach", "Ferrari")
PAIRS = 100_000


def peer_builders(graph: rq.Graph) -> dict[str, Any]:
    try:
        import pyreachability
    except ImportError:
        print("pyreachability is not installed", file=sys.stderr)
        return {}
    ends = graphs.tails(graph).astype(np.int32), graph.indices
    ready = pyreachability.Graph.from_edges(*ends, num_nodes=graph.num_vertices)

    def build(name: str) -> Any:
        index = getattr(pyreachability.static, name)()
        index.build(ready)
        return index

    return {name: partial(build, name) for name in PEERS}


def run(contest: Contest, label: str, graph: rq.Graph) -> None:
    threads = contest.options.threads
    rng = np.random.default_rng(0)
    build = partial(rq.ReachabilityIndex, graph, threads=threads)
    builders = peer_builders(graph)
    index = build()
    plain = build(filters=False)
    others = {n: b() for n, b in builders.items()}
    kinds = {
        "random": rng.integers(0, graph.num_vertices, (2, PAIRS)),
        "reachable": walks(graph, PAIRS, rng),
    }
    for kind, (sources, targets) in kinds.items():
        right = index.reaches(sources, targets)
        rq.check.reachability(graph, sources, targets, right, sample=64)
        pairs = np.c_[sources, targets].astype(np.int32)
        entries = {
            "relaxpq": Entry(partial(index.reaches, sources, targets, threads=threads)),
            "relaxpq, 1 thread": Entry(partial(index.reaches, sources, targets, threads=1)),
            "relaxpq, no filters": Entry(partial(plain.reaches, sources, targets, threads=threads)),
            **{name: Entry(partial(other.query_batch, pairs)) for name, other in others.items()},
        }
        seconds = contest.race(f"{label}, {kind}", entries, partial(np.array_equal, right))
        contest.tabulate(f"{label}, {kind}", seconds, min(others or entries, key=seconds.get))

    sources, targets = (ends[:1000] for ends in kinds["random"])
    entries = {
        "relaxpq": Entry(build, lambda built: built.reaches(sources, targets)),
        "relaxpq, no filters": Entry(
            partial(build, filters=False), lambda built: built.reaches(sources, targets)
        ),
    }
    if builders:
        pairs = np.c_[sources, targets].astype(np.int32)
        entries["GRAIL"] = Entry(builders["GRAIL"], lambda built: built.query_batch(pairs))
    is_right = partial(np.array_equal, index.reaches(sources, targets))
    seconds = contest.race(f"{label}, build", entries, is_right)
    contest.tabulate(f"{label}, build", seconds, "GRAIL" if builders else "relaxpq")


def main() -> None:
    contest = Contest(__doc__, ["dag"])
    for name in contest.start().graphs:
        run(contest, *graphs.load(name))
    contest.finish()


if __name__ == "__main__":
    main()
