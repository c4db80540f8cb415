"""Formats that other libraries read for us: scipy's `.npz`, Parquet and GraphML."""

import io
import re
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np

from .. import _convert
from .._columns import Table
from .._errors import FormatError
from .._extras import require
from .._graph import Graph
from .._ids import Ids
from ._compression import ZIP_ERRORS, Input
from ._options import ReadOptions
from ._sample import is_number


def _seekable(file: Input) -> Any:
    return file.name if file.is_regular_file and not file.compression else io.BytesIO(file.whole())


def read_npz(file: Input, options: ReadOptions) -> Graph:
    options.allow_only(".npz")
    sparse = require("scipy.sparse", "Reading .npz")
    source = _seekable(file)
    try:
        with open(source, "rb") if isinstance(source, str) else source as stream:
            graph = Graph.from_scipy(sparse.load_npz(stream))
    except (*ZIP_ERRORS, LookupError, TypeError) as error:
        raise FormatError(f"this is not a square sparse matrix saved by scipy: {error}") from None
    return options.apply_to(graph)


def read_parquet(file: Input, options: ReadOptions) -> Graph:
    options.allow_only("Parquet", "source_column", "target_column", "weight_column", "num_vertices")
    parquet = require("pyarrow.parquet", "Reading Parquet")
    try:
        table = parquet.ParquetFile(_seekable(file)).read()
        return _convert.from_table(table, options.columns, options.directed, options.num_vertices)
    except (ValueError, TypeError, IndexError, OSError, NotImplementedError) as error:
        raise FormatError(str(error)) from None


def read_graphml(file: Input, options: ReadOptions) -> Graph:
    options.allow_only("GraphML", "weight_column")
    networkx = require("networkx", "Reading GraphML")
    try:
        found = networkx.read_graphml(io.BytesIO(file.whole()), force_multigraph=True)
    except ParseError as error:
        raise FormatError(f"the XML is damaged: {error}", error.position[0]) from None
    except (networkx.NetworkXError, ValueError, LookupError, TypeError) as error:
        raise FormatError(f"this is not GraphML that can be read: {error}") from None
    try:
        graph = Graph.from_networkx(found, weight=_graphml_weight(found, options))
    except ValueError as error:
        raise FormatError(str(error)) from None
    if all(re.fullmatch("0|-?[1-9][0-9]{0,17}", name) for name in found):
        graph._ids = Ids(np.array([int(name) for name in found], np.int64))
    places = [[str(data.get(axis, "")) for axis in "xy"] for _, data in found.nodes(data=True)]
    if places and all(is_number(value) and "," not in value for place in places for value in place):
        graph._coordinates = np.array(places, np.float64)
    options.notes["direction"] = "directed" if found.is_directed() else "undirected"
    return options.apply_to(graph, symmetric=not found.is_directed())


def _graphml_weight(found: Any, options: ReadOptions) -> str | None:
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
