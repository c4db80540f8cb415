"""Our own format, which is memory-mapped."""

import json
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from relaxpq._files.options import ReadOptions
from relaxpq._files.streams import container
from relaxpq._files.streams.compression import Input
from relaxpq._graph.attributes import KeptColumns
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._graph.links import Links
from relaxpq._graph.space.lines import Lines
from relaxpq._graph.turns.rules import TurnRules
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads

# A saved distance index is a graph with further arrays, whose names start with this.
INDEX_PREFIX = "index "


def read(file: Input, options: ReadOptions) -> Graph:
    """Of a saved distance index, it leaves the further arrays in `options`."""
    is_index = file.head.startswith(container.DISTANCE_INDEX.magic)
    options.allow_only("index" if is_index else ".rpq", *["turns"] * (not is_index))
    kind = container.DISTANCE_INDEX if is_index else container.GRAPH
    if file.is_regular_file and not file.compression:
        contents = container.read(file.name, kind, options.threads, mapped=True)
    else:
        contents = container.unpack(np.frombuffer(file.whole(), np.uint8), kind, options.threads)
    with contents as (facts, arrays):
        graph = graph_of(facts, arrays, options.threads)
        if is_index:
            options.index_arrays.update(index_arrays_of(arrays))
            options.notes["format"] = kind.name
    return options.apply_to(graph if options.maps.turns else graph.with_turns(None))


def index_arrays_of(arrays: dict[str, Array]) -> dict[str, Array]:
    names = [name for name in arrays if str(name).startswith(INDEX_PREFIX)]
    if not names:
        raise ValueError("it holds only a graph")
    return {name.removeprefix(INDEX_PREFIX): arrays[name] for name in names}


def graph_of(facts: dict[str, Any], arrays: dict[str, Array], threads: Threads) -> Graph:
    """Call it where the container reports what is amiss as damage."""
    csr = arrays["indptr"], arrays["indices"], arrays.get("weights")
    graph = Graph._build(csr, threads)
    count = graph.num_vertices
    if "names" in arrays:
        names = json.loads(arrays["names"].tobytes())
        graph._ids = Ids(np.fromiter(map(_hashable, names), object, len(names)))
    elif "ids" in arrays:
        graph._ids = Ids(arrays["ids"])
    else:
        graph._ids = Ids.checked(range(facts["first_id"], facts["first_id"] + count), count)
    if len(graph._ids.values) != count:
        raise ValueError("it has not one id for each vertex")
    if "coordinates" in arrays:
        graph._coordinates = arrays["coordinates"].reshape(count, 2)
    _read_links(graph, facts, arrays)
    _read_map(graph, facts, arrays)
    return graph


def _read_map(graph: Graph, facts: dict[str, Any], arrays: dict[str, Array]) -> None:
    """What version 3 adds."""
    for name in ("crs", "credit"):
        if not isinstance(facts.get(name), str | None):
            raise ValueError(f"its {name} is not text")
    graph._crs = facts.get("crs")
    graph._credit = facts.get("credit")
    count = graph.num_links
    if "line offsets" in arrays:
        offsets = arrays["line offsets"]
        points = arrays["line points"].reshape(-1, 2)
        sizes = np.diff(offsets)
        is_whole = len(sizes) == count and (offsets[0], offsets[-1]) == (0, len(points))
        is_typed = offsets.dtype == np.int64 and points.dtype == np.float64
        if not is_whole or not is_typed or ((sizes < 0) | (sizes == 1)).any():
            raise ValueError("it has not one line for each link")
        graph._lines = Lines(offsets, points)
    unseen = None
    if "unseen" in arrays:
        unseen = arrays["unseen"].reshape(-1, 3)
        _within("unseen", unseen[:, 0], 0, count)
        _within("unseen", unseen[:, 1:], 0, graph.num_vertices)
    graph._links = replace(graph._links, unseen=unseen, is_reversed=bool(facts.get("is_reversed")))
    if "turn sizes" in arrays:
        sizes = _within("turn sizes", arrays["turn sizes"], 2, 2**31)
        costs = arrays["turn costs"]
        steps = _within("turn steps", arrays["turn steps"], -count, count)
        u_turns = arrays["turn u_turns"].astype(np.float64).reshape(2)
        are_costs = (costs >= 0).all() and (u_turns >= 0).all()
        if len(sizes) != len(costs) or sizes.sum() != len(steps) or not are_costs:
            raise ValueError("its turns do not fit together")
        graph._turns = TurnRules(sizes.astype(np.int64), steps, costs.astype(np.float64), u_turns)


def _read_links(graph: Graph, facts: dict[str, Any], arrays: dict[str, Array]) -> None:
    """What version 2 adds."""
    if "links" in arrays:
        codes = arrays["links"]
        count = facts["num_links"]
        if type(count) is not int or not 0 <= count < 2**63 or len(codes) != graph.num_edges:
            raise ValueError("it has not one link for each arc")
        graph._links = Links(count, _within("links", codes, -count, count))
    if "no_through" in arrays:
        barred = _within("no_through", arrays["no_through"], 0, graph.num_vertices)
        graph._no_through = barred.astype(np.int32, copy=False)
    columns = {}
    for at, (name, kind) in enumerate(dict(facts).get("attributes", [])):
        values = arrays[f"attribute {at}"]
        if type(name) is not str or len(values) != graph.num_links:
            raise ValueError(f"its attribute {name!r} has not one value for each link")
        if kind == "text":
            texts = json.loads(arrays[f"texts {at}"].tobytes())
            if type(texts) is not list or not set(map(type, texts)) <= {str, type(None)}:
                raise ValueError(f"its attribute {name!r} is not text")
            values = np.array(texts, object)[_within(name, values, 0, len(texts))]
        elif kind == "flags":
            values = values != 0
        elif kind != "numbers":
            raise ValueError(f"its attribute {name!r} is of an unknown kind")
        columns[name] = values
    graph._attributes = KeptColumns(columns)


def _within(name: str, values: Array, least: int, stop: int) -> Array:
    is_inside = not values.size or least <= values.min() <= values.max() < stop
    if values.dtype.kind != "i" or not is_inside:
        raise ValueError(f"its array {name!r} is out of range")
    return values


def _hashable(name: Any) -> Any:
    return tuple(map(_hashable, name)) if type(name) is list else name


def _plain(name: Any) -> Any:
    if isinstance(name, np.integer | np.floating):
        return name.item()
    raise ValueError(f".rpq holds ids that are numbers, text or tuples of those, not {name!r}")


def write(graph: Graph, file: BinaryIO) -> None:
    facts, arrays = contents_of(graph)
    has_links = "attributes" in facts or "links" in arrays or "no_through" in arrays
    version = 3 if is_a_map(graph) else 2 if has_links else 1
    container.dump(file, container.GRAPH._replace(version=version), facts, arrays)


def is_a_map(graph: Graph) -> bool:
    """Whether it has what 0.2.0 knows nothing of."""
    return any(part is not None for part in (graph._crs, graph._lines, graph._turns))


def contents_of(graph: Graph) -> container.Contents:
    ids = graph._ids.values
    facts: dict[str, Any] = {}
    arrays: dict[str, Array | None] = {"indptr": graph.indptr, "indices": graph.indices}
    arrays |= {"weights": graph.weights, "coordinates": graph.coordinates}
    if isinstance(ids, range):
        facts["first_id"] = ids.start
    elif graph._ids.are_integers:
        arrays["ids"] = ids.astype(np.int64, copy=False)
    else:
        arrays["names"] = _as_json(ids.tolist())
    present = {name: array for name, array in arrays.items() if array is not None}
    link_facts, link_arrays = _link_contents(graph)
    map_facts, map_arrays = _map_contents(graph) if is_a_map(graph) else ({}, {})
    return facts | link_facts | map_facts, present | link_arrays | map_arrays


def _map_contents(graph: Graph) -> container.Contents:
    """What version 3 adds."""
    facts = {"crs": graph._crs, "credit": graph._credit, "is_reversed": graph._links.is_reversed}
    arrays: dict[str, Array] = {}
    if graph._lines is not None:
        arrays |= {"line offsets": graph._lines.offsets, "line points": graph._lines.points}
    if graph._links.unseen is not None:
        arrays["unseen"] = graph._links.unseen
    if graph._turns is not None:
        arrays |= {f"turn {name}": array for name, array in graph._turns._asdict().items()}
    return facts, arrays


def _link_contents(graph: Graph) -> container.Contents:
    """What version 2 adds. There are no arrays if the graph needs none of it."""
    facts: dict[str, Any] = {}
    arrays = {}
    if graph._links.codes is not None:
        facts["num_links"] = graph.num_links
        arrays["links"] = graph._links.codes
    if graph.no_through.size:
        arrays["no_through"] = graph.no_through
    for at, (name, values) in enumerate(graph.attributes.items()):
        kind = {"O": "text", "b": "flags"}.get(values.dtype.kind, "numbers")
        facts.setdefault("attributes", []).append([name, kind])
        if kind == "text":
            places = {text: place for place, text in enumerate(dict.fromkeys(values))}
            arrays[f"texts {at}"] = _as_json(list(places))
            values = np.fromiter(map(places.__getitem__, values), graph._links.dtype, len(values))
        arrays[f"attribute {at}"] = values.view(np.uint8) if kind == "flags" else values
    return facts, arrays


def _as_json(items: list[Any]) -> Array:
    return np.frombuffer(json.dumps(items, default=_plain).encode(), np.uint8)
