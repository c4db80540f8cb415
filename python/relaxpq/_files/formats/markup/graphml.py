"""GraphML, which NetworkX parses."""

import io
import re
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np

from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.compression import Input
from relaxpq._files.table.sample import is_number
from relaxpq._graph.columns import Table
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._support.errors import FormatError
from relaxpq._support.extras import require


def recognises(lines: list[str]) -> bool:
    return re.match(r"\s*<(\?xml|graphml|!--)", "".join(lines[:9])) is not None


def read(file: Input, options: ReadOptions) -> Graph:
    options.allow_only("GraphML", "weight_column")
    networkx = require("networkx", "Reading GraphML")
    try:
        found = networkx.read_graphml(io.BytesIO(file.whole()), force_multigraph=True)
    except ParseError as error:
        raise FormatError(f"the XML is damaged: {error}", error.position[0]) from None
    except (networkx.NetworkXError, ValueError, LookupError, TypeError) as error:
        raise FormatError(f"this is not GraphML that can be read: {error}") from None
    try:
        graph = Graph.from_networkx(found, weight=_weight_attribute(found, options))
    except ValueError as error:
        raise FormatError(str(error)) from None
    if all(re.fullmatch("0|-?[1-9][0-9]{0,17}", name) for name in found):
        graph._ids = Ids(np.array([int(name) for name in found], np.int64))
    places = [[str(data.get(axis, "")) for axis in "xy"] for _, data in found.nodes(data=True)]
    if places and all(is_number(value) and "," not in value for place in places for value in place):
        graph._coordinates = np.array(places, np.float64)
    options.notes["direction"] = "directed" if found.is_directed() else "undirected"
    return options.apply_to(graph, symmetric=not found.is_directed())


def _weight_attribute(found: Any, options: ReadOptions) -> str | None:
    """Picks the attribute, and makes it a number on every edge: OSMnx types all as strings."""
    if options.columns.weighted is False:
        return None
    edges, defaults = list(found.edges(data=True)), found.graph.get("edge_default", {})
    names = list(dict.fromkeys([*(name for *_, data in edges for name in data), *defaults]))

    def is_numeric(at: int) -> bool:
        return all(is_number(str(data.get(names[at], 0))) for *_, data in edges)

    table = Table(names, True, is_numeric)
    at = table.find("weight_column", options.columns.weight_column)
    at = table.weight_among(list(range(len(names))), options.columns) if at is None else at
    if at is None:
        return None
    name: str = names[at]
    for tail, head, data in edges:
        text = str(data.get(name, defaults.get(name, ""))).strip()
        try:
            data[name] = int(text) if text.lstrip("-").isdigit() else float(text)
        except ValueError:
            raise ValueError(f"the edge from {tail} to {head} has {name} {text!r}") from None
    options.notes["columns"] = f"weight {name!r}"
    return name
