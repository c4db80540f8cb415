"""Runs a traced search, and puts it in a page."""

import base64
import hashlib
import json
from importlib import resources
from typing import Any

from relaxpq._graph.graph import Graph
from relaxpq._paths import methods, tracing
from relaxpq._view.places import places_of

MOST_ARCS = 1_000_000
_MOST_STEPS = 2_000_000


def record(
    graph: Graph, source: int, method: str, threads: int | None, **options: Any
) -> dict[str, Any]:
    if graph.num_edges > MOST_ARCS or graph.num_vertices > MOST_ARCS:
        raise ValueError(f"a page holds at most {MOST_ARCS:,} arcs: draw the tree with -o tree.png")
    places = places_of(graph)
    with tracing.recording():
        paths = methods.solve(method, graph, source, threads, dtype=graph._exact_dtype, **options)
    trace = paths.stats.pop("trace")
    if len(trace) > 6 * _MOST_STEPS:
        raise ValueError(
            f"the run has over {_MOST_STEPS:,} steps: try another method or a smaller delta"
        )
    floats = graph._has_float_weights
    # Distances go as text, since a page's numbers would round large integers.
    steps = [
        (*step[:3], format(step.distance, ".6g" if floats else "d"), step.stage, step.delta)
        for step in tracing.selections(trace, floats)
    ]
    variants = [value for name, value in options.items() if name in methods.VARIANTS]
    return {
        "names": list(map(str, graph.ids.tolist())),
        "places": places.round(5).ravel().tolist(),
        "indptr": graph.indptr.tolist(),
        "indices": graph.indices.tolist(),
        "source": source,
        "steps": steps,
        "method": ":".join([method, *variants]),
        "delta": str(options.get("delta", "")),
        "ran": paths.stats["method"],
        "threads": paths.stats["threads"],
        "relaxations": paths.stats["relaxations"],
    }


def page(replay: dict[str, Any], live: dict[str, Any] | None = None) -> bytes:
    """One file that loads nothing. With `live`, it has controls that ask a server for new runs."""
    html, style, script = (
        resources.files(__package__).joinpath(f"page.{kind}").read_text(encoding="utf-8")
        for kind in ("html", "css", "js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # No name can close the element that holds the data.
    data = json.dumps({"replay": replay, "live": live}, separators=(",", ":")).replace(
        "<", "\\u003c"
    )
    return html.format(digest=digest, style=style, script=script, data=data).encode()
