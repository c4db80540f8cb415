"""The edges that a search selects."""

import numpy as np
from support import METHODS, assert_shortest_path_tree, each, tilted

import relaxpq as rq
from relaxpq._paths import tracing


@each(METHODS)
def test_a_trace_ends_in_a_shortest_path_tree(solve):
    graphs = [rq.generate.geometric(3000), rq.generate.road(3000)]
    if solve(graphs[0], 0).stats["method"] == "bellman-ford" or solve is METHODS["auto"]:
        graphs += [
            tilted(rq.generate.road(n), np.random.default_rng(0), 4000)[0] for n in (50, 3000)
        ]
    for graph in graphs:
        with tracing.recording():
            trace = solve(graph, 0, dtype=graph._exact_dtype).stats["trace"]
        parents = {}
        for step in tracing.selections(trace, graph._has_float_weights):
            assert step.replaces == parents.get(step.head, -1)
            parents[step.head] = step.tail
        assert_shortest_path_tree(graph, 0, [(tail, head) for head, tail in parents.items()])
    assert "trace" not in solve(graph, 0).stats
