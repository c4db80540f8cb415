"""A table with a row for each of some links, written as CSV or as GeoJSON."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from relaxpq._cli.report import Report
from relaxpq._files.streams.compression import split_suffixes
from relaxpq._files.table import cells
from relaxpq._graph.graph import Graph
from relaxpq._graph.space.locator import in_degrees
from relaxpq._graph.written_ids import id_of
from relaxpq._support.aliases import Array

_FEATURES_AT_ONCE = 1 << 16


class LinkArcs:
    """The arcs of each link. -1 stands for a direction that is closed."""

    def __init__(self, graph: Graph) -> None:
        arcs = np.arange(graph.num_edges)
        both = np.full((2, graph.num_links), -1)
        both[graph._links.are_backward(arcs).astype(np.intp), graph.links] = arcs
        self.forward, self.backward = both
        # Arc -1 is the one that is appended.
        tails, heads = np.r_[graph._tails(), -1], np.r_[graph.indices, -1]
        is_open = self.forward >= 0
        self.sources = np.where(is_open, tails[self.forward], heads[self.backward])
        self.targets = np.where(is_open, heads[self.forward], tails[self.backward])

    def leaving(self, vertices: Array, links: Array) -> Array:
        """The arc by which each link leaves its vertex."""
        arcs: Array = np.where(
            self.sources[links] == vertices, self.forward[links], self.backward[links]
        )
        return arcs


def arc_weights(graph: Graph, arcs: Array) -> Array:
    return np.ones(len(arcs), np.int64) if graph.weights is None else graph.weights[arcs]


@dataclass(frozen=True)
class LinkRows:
    links: Array
    sources: Array
    targets: Array
    """Vertices, as are `sources`; -1 for a link that is closed both ways."""
    numbers: Mapping[str, Array]


class LinkWriter:
    """Made before the search, so that coordinates which will not do are told of at once."""

    def __init__(self, graph: Graph, output: str | None) -> None:
        self._graph = graph
        is_geojson = split_suffixes(output or "").format == ".geojson"
        self._degrees = _degrees(graph) if is_geojson else None

    def write(self, rows: LinkRows, report: Report) -> None:
        values = dict(rows.numbers)
        for name, column in self._graph.attributes.items():
            while name in ("link", "source", "target", *values):
                name = f"attribute_{name}"
            values[name] = column[rows.links]
        if self._degrees is None:
            ids = cells.names_of(self._graph._ids)
            ends = {"source": ids(rows.sources), "target": ids(rows.targets)}
            rest = {name: cells.attribute(column) for name, column in values.items()}
            report.write_table(len(rows.links), {"link": cells.numbers(rows.links), **ends, **rest})
            return
        with report.phase("write"), report.open_output() as file:
            self._refuse_unplaced(self._degrees, np.r_[rows.sources, rows.targets])
            file.write(b'{"type": "FeatureCollection", "features": [')
            for start in range(0, len(rows.links), _FEATURES_AT_ONCE):
                span = slice(start, start + _FEATURES_AT_ONCE)
                features = self._features(self._degrees, rows, values, span)
                file.write((",\n" if start else "\n").encode() + ",\n".join(features).encode())
            file.write(b"\n]}\n")

    def _refuse_unplaced(self, degrees: Array, ends: Array) -> None:
        ends = ends[ends >= 0]
        if len(unplaced := ends[np.isnan(degrees[ends]).any(axis=1)]):
            name = id_of(self._graph, unplaced[0])
            raise ValueError(f"GeoJSON needs coordinates, and the vertex with id {name} has none")

    def _features(
        self, degrees: Array, rows: LinkRows, values: Mapping[str, Array], span: slice
    ) -> Iterable[str]:
        ends = np.c_[rows.sources[span], rows.targets[span]]
        is_open = ends[:, 0] >= 0
        ids = self._graph.ids[ends].astype(object)
        ids[~is_open] = None
        columns = {"link": rows.links[span], "source": ids[:, 0], "target": ids[:, 1]}
        columns |= {name: column[span] for name, column in values.items()}
        records = zip(*(map(_in_json, column.tolist()) for column in columns.values()), strict=True)
        for line, drawn, record in zip(degrees[ends].tolist(), is_open, records, strict=True):
            geometry = {"type": "LineString", "coordinates": line} if drawn else None
            properties = dict(zip(columns, record, strict=True))
            feature = {"type": "Feature", "geometry": geometry, "properties": properties}
            yield json.dumps(feature, default=str)


def _in_json(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _degrees(graph: Graph) -> Array:
    if graph.coordinates is None:
        raise ValueError(
            "GeoJSON needs coordinates, and the graph has none: "
            "pass --vertices or --coordinates, or write CSV"
        )
    try:
        degrees = in_degrees(graph.coordinates).astype(np.float64)
    except ValueError as error:
        cause = str(error).partition(":")[0]
        raise ValueError(f"{cause}, which GeoJSON needs: convert them, or write CSV") from None
    degrees[degrees[:, 0] > 180, 0] -= 360
    degrees[degrees[:, 0] < -180, 0] += 360
    return degrees
