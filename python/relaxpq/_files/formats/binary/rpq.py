"""Our own format, which is memory-mapped."""

import json
from typing import Any, BinaryIO

import numpy as np

from relaxpq._files.options import ReadOptions
from relaxpq._files.streams import container
from relaxpq._files.streams.compression import Input
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._support.aliases import Array


def read(file: Input, options: ReadOptions) -> Graph:
    options.allow_only(".rpq")
    if file.is_regular_file and not file.compression:
        contents = container.read(file.name, container.GRAPH, options.threads, mapped=True)
    else:
        contents = container.unpack(
            np.frombuffer(file.whole(), np.uint8), container.GRAPH, options.threads
        )
    with contents as (facts, arrays):
        csr = arrays["indptr"], arrays["indices"], arrays.get("weights")
        graph = Graph._build(csr, options.threads)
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
    return options.apply_to(graph)


def _hashable(name: Any) -> Any:
    return tuple(map(_hashable, name)) if type(name) is list else name


def _plain(name: Any) -> Any:
    if isinstance(name, np.integer | np.floating):
        return name.item()
    raise ValueError(f".rpq holds ids that are numbers, text or tuples of those, not {name!r}")


def write(graph: Graph, file: BinaryIO) -> None:
    ids, facts = graph._ids.values, {}
    arrays: dict[str, Array | None] = {"indptr": graph.indptr, "indices": graph.indices}
    arrays |= {"weights": graph.weights, "coordinates": graph.coordinates}
    if isinstance(ids, range):
        facts["first_id"] = ids.start
    elif graph._ids.are_integers:
        arrays["ids"] = ids.astype(np.int64, copy=False)
    else:
        arrays["names"] = np.frombuffer(json.dumps(ids.tolist(), default=_plain).encode(), np.uint8)
    present = {name: array for name, array in arrays.items() if array is not None}
    container.dump(file, container.GRAPH, facts, present)
