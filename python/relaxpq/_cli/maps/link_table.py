"""A table with a row for each of some links, written as CSV or with their lines."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from relaxpq._cli.maps.features import TITLES, FeatureWriter
from relaxpq._cli.report import Report
from relaxpq._files.streams.compression import split_suffixes
from relaxpq._files.table import cells
from relaxpq._graph.graph import Graph
from relaxpq._graph.space.crs import Surface
from relaxpq._graph.space.lines import Courses, Lines
from relaxpq._graph.written_ids import id_of
from relaxpq._support.aliases import Array


def suffix_of(output: str | None) -> str:
    return split_suffixes(output or "").format


def arc_weights(graph: Graph, arcs: Array) -> Array:
    return np.ones(len(arcs), np.int64) if graph.weights is None else graph.weights[arcs]


@dataclass(frozen=True)
class LinkRows:
    links: Array
    sources: Array
    targets: Array
    """Vertices, as are `sources`; -1 for a place, and for a link that is closed both ways."""
    numbers: Mapping[str, Array]
    spans: Array | None = None
    """The fractions of each link from which and to which it is drawn. By default 0 and 1."""

    @classmethod
    def of_all(cls, graph: Graph, numbers: Mapping[str, Array]) -> "LinkRows":
        sources, targets, forward, backward = graph._streets.link_arcs
        is_open = (forward >= 0) | (backward >= 0) | (graph._lines is not None)
        ends = np.where(is_open, sources, -1), np.where(is_open, targets, -1)
        return cls(np.arange(graph.num_links), *ends, numbers)

    def lines(self, graph: Graph, purpose: str) -> Lines:
        ends = np.r_[self.sources, self.targets]
        assert graph.coordinates is not None
        if len(lost := ends[(ends >= 0) & np.isnan(graph.coordinates[ends]).any(axis=1)]):
            name = id_of(graph, lost[0])
            raise ValueError(f"{purpose} needs coordinates, and the vertex with id {name} has none")
        count = len(self.links)
        parts = np.full((count, 2), -1)
        fractions = np.zeros((count, 4))
        parts[:, 0] = (
            np.where(self.sources < 0, -1, self.links) if self.spans is None else self.links
        )
        fractions[:, :2] = (0, 1) if self.spans is None else self.spans
        courses = Courses(np.zeros(count + 1, np.int64), self.links[:0], parts, fractions)
        return graph._streets.required_lines(purpose).courses(courses, Surface.of(graph.crs))


class LinkWriter:
    def __init__(self, graph: Graph, suffix: str) -> None:
        """Any suffix but those of GeoJSON and of a GeoPackage stands for CSV."""
        self._graph = graph
        self._title = TITLES.get(suffix, "")
        self._features = FeatureWriter(graph, suffix) if suffix in (".geojson", ".gpkg") else None

    def write(self, layer: str, rows: LinkRows, report: Report) -> None:
        values = dict(rows.numbers)
        for name, column in self._graph.attributes.items():
            while name in ("link", "source", "target", *values):
                name = f"attribute_{name}"
            values[name] = column[rows.links]
        if self._features is None:
            ids = cells.names_of(self._graph._ids)
            ends = {"source": ids(rows.sources), "target": ids(rows.targets)}
            rest = {name: cells.attribute(column) for name, column in values.items()}
            report.write_table(len(rows.links), {"link": cells.numbers(rows.links), **ends, **rest})
            return
        named = {"source": self._ids(rows.sources), "target": self._ids(rows.targets)}
        with report.phase("write"), report.open_output() as file:
            lines = rows.lines(self._graph, self._title)
            self._features.write(file, layer, lines, {"link": rows.links, **named, **values})

    def _ids(self, vertices: Array) -> Array:
        ids: Array = self._graph.ids[vertices]
        return (
            ids
            if vertices.min(initial=0) >= 0
            else np.where(vertices >= 0, ids.astype(object), np.array(None))
        )
