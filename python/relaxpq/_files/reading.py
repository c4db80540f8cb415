"""Tells a file's format, and hands it to that format's reader."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, NamedTuple

from relaxpq import _core
from relaxpq._files.formats.binary import npz, parquet, rpq
from relaxpq._files.formats.characters import first_text, stripped_lines
from relaxpq._files.formats.from_listing import graph_of_listing
from relaxpq._files.formats.listing import Listing
from relaxpq._files.formats.lists import lgl, lookalikes, misnamed, pajek, sif, tgf
from relaxpq._files.formats.maps import gis, osm
from relaxpq._files.formats.markup import gexf, gml, graphml, node_link, xml
from relaxpq._files.formats.text import (
    dimacs,
    edge_list,
    gra,
    line_table,
    matrix_market,
    metis,
    tntp,
)
from relaxpq._files.formats.vertices import load_vertices
from relaxpq._files.options import LINK_OPTIONS, MapOptions, ReadOptions
from relaxpq._files.streams import container
from relaxpq._files.streams.compression import Input, open_input
from relaxpq._files.streams.text import TextFile, open_text
from relaxpq._graph.attributes import KeptColumns, wanted_attributes
from relaxpq._graph.columns import ColumnOptions, Table
from relaxpq._graph.graph import Graph
from relaxpq._graph.tables.directions import DirectionOptions
from relaxpq._graph.tables.lines import LineOptions
from relaxpq._support import arguments
from relaxpq._support.aliases import Array, FilePath
from relaxpq._support.errors import FormatError


def _reader(
    title: str, parse: Callable[[TextFile], Listing]
) -> Callable[[TextFile, ReadOptions], Graph]:
    def read_listing(file: TextFile, options: ReadOptions) -> Graph:
        options.allow_only(title, *LINK_OPTIONS)
        return graph_of_listing(parse(file), options)

    return read_listing


def _read_stored(raw: Input, options: ReadOptions) -> Graph:
    """It comes with all its attributes, unless the caller lists some."""
    graph = rpq.read(raw, replace(options, attributes=[]))
    if options.attributes:
        if not (names := list(graph.attributes)):
            raise ValueError(
                f"the file keeps no attributes, so it has no {options.attributes[0]!r}: "
                "write it again from a graph that was read with them"
            )
        kept = options.kept_attributes(Table(names, True, lambda _: False))
        graph._attributes = KeptColumns({n: graph.attributes[names[at]] for n, at in kept.items()})
    return graph


_TEXT_READERS: dict[str, Callable[[TextFile, ReadOptions], Graph]] = {
    "dimacs": dimacs.read,
    "edges": edge_list.read,
    "csv": edge_list.read,
    "mtx": matrix_market.read,
    "metis": metis.read,
    "gra": gra.read,
    "tntp": tntp.read,
    "graphml": _reader("GraphML", graphml.parse),
    "gexf": _reader("GEXF", gexf.parse),
    "gml": _reader("GML", gml.parse),
    "json": _reader("node-link JSON", node_link.parse),
    "pajek": _reader("Pajek", pajek.parse),
    "sif": _reader("SIF", sif.parse),
    "lgl": _reader("LGL", lgl.parse),
    "tgf": _reader("TGF", tgf.parse),
}
_BYTE_READERS: dict[str, Callable[[Input, ReadOptions], Graph]] = {
    "rpq": _read_stored,
    "npz": npz.read,
    "parquet": parquet.read,
    "osm": osm.read,
    **{name: partial(gis.read, format=name) for name in gis.TITLES},
}
FORMATS = (*_TEXT_READERS, *_BYTE_READERS)
_OTHER_NAMES = {
    "dimacs": ("gr",),
    "edges": ("el", "wel", "e", "edgelist"),
    "csv": ("tsv",),
    "mtx": ("mm", "matrix-market"),
    "metis": ("graph", "mgraph"),
    "json": ("node-link",),
    # Not "net": many edge lists have that suffix too.
    "pajek": ("paj",),
    "parquet": ("geoparquet",),
    "osm": ("pbf", "osm.pbf", "osc", "osh"),
    "gpkg": ("geopackage",),
    "shp": ("shapefile",),
    "geojson": ("geojsonl", "geojsons"),
    "fgb": ("flatgeobuf",),
}
# Their lines may start with any name, and so look like those of any other format.
_TOLD_BY_SUFFIX = (".sif", ".lgl", ".tgf", *lookalikes.ADJACENCY_SUFFIXES)
_EXCHANGE_FORMATS = ("graphml", "gexf", "gml", "json", "pajek", "sif", "lgl", "tgf")
_MAGIC = {
    container.GRAPH.magic: "rpq",
    container.INDEX.magic: "rpq",
    container.DISTANCE_INDEX.magic: "rpq",
    parquet.MAGIC: "parquet",
    **gis.MAGIC,
}
_RECOGNISERS: dict[str, Callable[[list[str]], bool]] = {
    "osm": osm.recognises,
    "geojson": gis.recognises,
    "graphml": graphml.recognises,
    "gexf": gexf.recognises,
    "gml": gml.recognises,
    "json": node_link.recognises,
    "pajek": pajek.recognises,
    "mtx": matrix_market.recognises,
    "tntp": tntp.recognises,
    "gra": gra.recognises,
    "dimacs": dimacs.recognises,
}


class Loaded(NamedTuple):
    graph: Graph
    notes: dict[str, str]
    """What was detected."""
    index_arrays: dict[str, Array]
    """Empty, unless the file is a saved distance index."""


def format_called(name: str) -> str:
    """The format with this name or suffix; empty if there is none."""
    name = name.lower().removeprefix(".")
    return next((known for known in FORMATS if name in (known, *_OTHER_NAMES.get(known, ()))), "")


def read(
    path: FilePath,
    *,
    format: str | None = None,
    directed: bool | None = None,
    weighted: bool | None = None,
    source_column: str | int | None = None,
    target_column: str | int | None = None,
    weight_column: str | int | None = None,
    reverse_weight_column: str | int | Literal[False] | None = None,
    direction_column: str | int | Literal[False] | None = None,
    direction_values: Mapping[Any, str] | None = None,
    attributes: Sequence[str | int] | bool | None = None,
    vertices: Any = None,
    num_vertices: int | None = None,
    coordinates: FilePath | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    profile: str | None = None,
    speeds: Mapping[str, float] | None = None,
    turns: bool = True,
    bounds: Sequence[float] | None = None,
    layer: str | int | None = None,
    split: bool = False,
    tolerance: float = 0,
    threads: int | None = None,
    progress: bool = False,
) -> Graph:
    r"""Read a graph from a file.

    Format, compression, encoding and columns are told from the content. Each edge of the file is
    a link, numbered from 0 in the file's order.

    Parameters
    ----------
    path : str or path-like
        The file. It may be in gzip, bzip2, xz, zstd or zip. A distance index gives its graph.
    format : str, optional
        One of "dimacs", "edges", "csv", "mtx", "metis", "gra", "tntp", "graphml", "gexf", "gml",
        "json", "pajek", "sif", "lgl", "tgf", "rpq", "npz", "parquet", "osm" (PBF or XML), "gpkg",
        "shp", "geojson" and "fgb".
    directed : bool, optional
        Overrules the file: `False` stores both arcs of each edge.
    weighted : bool, optional
        `False` ignores weights, and `True` insists on them.
    source_column, target_column, weight_column : str or int, optional
        A header, or a position from 0. By default they are found by their names, such as `source`,
        `target` and `weight`, or by their places. In GraphML and its like, `weight_column` names
        an attribute of the edges. With lines, "geometry" is their length. OpenStreetMap gives
        seconds, or with "metres" lengths.
    reverse_weight_column : str, int or False, optional
        The cost from target to source. With it, a negative cost closes that direction. A
        `reverse_cost` is found by itself where the weight is `cost`, unless this is `False`.
    direction_column : str, int or False, optional
        It goes by its name. In `directed` or `oneway`, true or yes is forward only, and false or no
        both ways; `oneway` may be -1, for backward only. In `direction` or `dir` those are 1, 0 and
        -1. F, T and B are forward, backward and both. A boolean `directed` is found by itself,
        unless this is `False`.
    direction_values : dict, optional
        What some of its cells mean: "forward", "backward", "both" or "closed".
    attributes : list of str or int, or True, optional
        Columns to keep as `Graph.attributes`, or `True` for all. OpenStreetMap always gives
        `osmid`, `metres`, `highway` and `name`, and these add any of its tags.
    vertices : str, path-like or table, optional
    {vertex_table}
        A file is delimited text or Parquet.
    num_vertices : int, optional
        Declares that an edge list's ids are already vertices, and how many there are.
    coordinates : str or path-like, optional
        A DIMACS ``.co`` file.
    encoding : str, optional
        That of a text file.
    delimiter : str, optional
        The character that parts a table's fields. ``" "`` stands for any run of blanks.
    profile : {"car", "bike", "foot"}, optional
        For OpenStreetMap: what is open, in which directions, and how fast. By default "car".
    speeds : dict, optional
        For OpenStreetMap: km/h by the value of `highway`, or for "ferry". They win over
        `maxspeed`, and 0 closes that kind.
    turns : bool, default True
        For OpenStreetMap: whether the restrictions that bind the profile become bans.
    bounds : (west, south, east, north), optional
        In the file's coordinates. Only the links that have a point inside are kept, each whole.
    layer : str or int, optional
        That of a GIS file. By default, its only one with lines.
    {joining}
    {threads}
    progress : bool, default False
        For OpenStreetMap: shows a bar on standard error.

    Returns
    -------
    Graph
        Its `ids` are the file's.

    Raises
    ------
    FormatError
        If the file is damaged or ambiguous. It has the line, and names the option that settles it.
    ValueError
        If the format has no use for an option.
    OSError
        If the file cannot be read.
    ImportError
        If the format needs a package that is not installed.

    Warns
    -----
    UserWarning
        Counts what was skipped in a file of OpenStreetMap, such as the nodes that an extract lacks.

    Examples
    --------
    >>> import relaxpq as rq
    >>> with open("example.csv", "w") as file:
    ...     print("source,target,weight", "Bern,Thun,18.5", sep="\n", file=file)
    >>> graph = rq.read("example.csv")
    >>> graph.ids.tolist(), graph.weights.tolist()
    (['Bern', 'Thun'], [18.5])
    """
    return read_with_notes(**locals()).graph


def read_with_notes(
    path: FilePath,
    *,
    format: str | None = None,
    directed: bool | None = None,
    num_vertices: int | None = None,
    coordinates: FilePath | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    threads: int | None = None,
    reverse_weight_column: str | int | None = None,
    direction_column: str | int | None = None,
    direction_values: Any = None,
    attributes: Any = None,
    vertices: Any = None,
    profile: str | None = None,
    speeds: Any = None,
    turns: bool = True,
    bounds: Any = None,
    layer: str | int | None = None,
    split: bool = False,
    tolerance: float = 0,
    progress: bool = False,
    welcomes_progress: bool = False,
    needs_weights: bool = True,
    **columns: Any,
) -> Loaded:
    """Without `needs_weights`, they are read only if options or directions call for them."""
    asks_for_weights = {"weighted", "weight_column"} & set(columns) or reverse_weight_column
    skips_weights = not needs_weights and not asks_for_weights
    if skips_weights:
        columns["weighted"] = False
    if directed is not None:
        directed = arguments.flag("directed", directed)
    if num_vertices is not None:
        num_vertices = arguments.integer("num_vertices", num_vertices, 0, _core.MAX_VERTICES)
    if format is not None:
        known = format_called(arguments.text("format", format))
        format = arguments.choice("format", known or format, FORMATS)
    team = arguments.threads(threads)
    options = ReadOptions(
        team,
        ColumnOptions(**columns),
        DirectionOptions(reverse_weight_column, direction_column, directed, direction_values),
        num_vertices,
        delimiter,
        wanted_attributes(attributes),
        None if vertices is None else load_vertices(vertices, encoding, team),
        skips_weights,
        LineOptions.checked(split, tolerance, bounds),
        MapOptions(
            None if profile is None else arguments.text("profile", profile),
            speeds,
            arguments.flag("turns", turns),
            layer,
            arguments.flag("progress", progress),
            welcomes_progress,
        ),
    )
    if coordinates is not None and options.vertices and options.vertices.coordinates is not None:
        raise ValueError("coordinates and vertices both give the coordinates: pass only one")
    with open_input(path) as raw:
        name = format or binary_format(raw)
        is_guess = not name
        name = name or _detect(raw, encoding, options)
        notes = {"format": name + (f", in {raw.compression}" if raw.compression else "")}
        if name in _BYTE_READERS:
            graph = _BYTE_READERS[name](raw, replace(options, encoding=encoding))
        else:
            file = TextFile(raw, xml.declared_encoding(raw.head) if encoding is None else encoding)
            try:
                graph = _TEXT_READERS[name](file, options)
            except FormatError as error:
                if (
                    is_guess
                    and _goes_by_suffix(name, raw, encoding)
                    and "pass " not in error.args[0]
                ):
                    raise FormatError(error.args[0] + lookalikes.IF_EDGES, error.line) from None
                raise
            notes["encoding"] = file.encoding
    if coordinates is not None:
        if graph._lines is not None:
            raise ValueError("coordinates contradicts the file's own lines")
        with open_text(coordinates, encoding) as file:
            graph._coordinates = _coordinates(graph, file, options)
            graph._crs = None
    return Loaded(graph, notes | options.notes, options.index_arrays)


def binary_format(raw: Input) -> str:
    """That which its first bytes tell; empty if they tell none."""
    if raw.head.startswith(b"PK\x03\x04"):
        return "shp" if raw.suffix == ".shp" else "npz"
    name = next((name for magic, name in _MAGIC.items() if raw.head.startswith(magic)), "")
    return "osm" if osm.is_pbf(raw.head) else name


def _coordinates(graph: Graph, file: TextFile, options: ReadOptions) -> Array:
    """The file numbers the vertices from 1: in their order, unless their ids are those numbers."""
    places = dimacs.read_coordinates(file, graph.num_vertices, options.threads)
    ids = graph._ids.values
    if isinstance(ids, range) or not graph._ids.are_integers or not len(ids):
        return places
    return places[ids - 1] if (ids.min(), ids.max()) == (1, len(ids)) else places


def _goes_by_suffix(name: str, raw: Input, encoding: str | None) -> bool:
    """Whether nothing else says that the file is in this exchange format."""
    if name not in _EXCHANGE_FORMATS:
        return False
    return name not in _RECOGNISERS or not _RECOGNISERS[name](TextFile.preview(raw, encoding))


def _detect(raw: Input, encoding: str | None, options: ReadOptions) -> str:
    name = format_called(raw.suffix) or "edges"
    if raw.suffix not in _TOLD_BY_SUFFIX:
        lines = TextFile.preview(raw, encoding)
        name = next((name for name, recognises in _RECOGNISERS.items() if recognises(lines)), name)
    if _goes_by_suffix(name, raw, encoding) and misnamed.is_clearly_not(
        name, stripped_lines(first_text(raw, encoding))
    ):
        name = "edges"
    # Whoever gives one of these knows that the file is a table.
    given = options.delimiter, options.columns.source_column, options.columns.target_column
    if name in ("edges", "csv") and all(option is None for option in given):
        lines = lookalikes.telling_lines(first_text(raw, encoding))
        if not line_table.has_geometries(lines):
            lookalikes.refuse_lookalike(lines, raw.suffix)
    return name
