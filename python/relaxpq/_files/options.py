"""What the caller says about a file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from relaxpq._graph.columns import ColumnOptions, Table, plain
from relaxpq._graph.graph import Graph
from relaxpq._graph.tables.directions import DirectionOptions
from relaxpq._graph.tables.from_table import table_links
from relaxpq._graph.tables.lines import LineOptions
from relaxpq._graph.tables.vertices import VertexTable
from relaxpq._support import arguments
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads

LINK_OPTIONS = (
    "weight_column",
    "reverse_weight_column",
    "direction_column",
    "attributes",
    "vertices",
)
"""Those of any format whose links have named values."""
LINE_OPTIONS = ("split", "tolerance", "bounds")
"""Those of any format that may have lines."""


@dataclass(frozen=True)
class MapOptions:
    profile: str | None = None
    speeds: Any = None
    turns: bool = True
    layer: str | int | None = None
    progress: bool = False
    welcomes_progress: bool = False
    """Whether a format that has a progress bar should show it, though none was asked for."""

    @property
    def shows_progress(self) -> bool:
        return self.progress or self.welcomes_progress


@dataclass(frozen=True)
class ReadOptions:
    threads: Threads
    columns: ColumnOptions = field(default_factory=ColumnOptions)
    directions: DirectionOptions = field(default_factory=DirectionOptions)
    num_vertices: int | None = None
    delimiter: str | None = None
    attributes: list[str | int] | None = field(default_factory=list)
    """`None` is all."""
    vertices: VertexTable | None = None
    skips_weights: bool = False
    """Whether `weighted=False` only says that the caller has no use for them."""
    lines: LineOptions = field(default_factory=LineOptions)
    maps: MapOptions = field(default_factory=MapOptions)
    encoding: str | None = None
    """Only for a reader that is given bytes. The others get text."""
    notes: dict[str, str] = field(default_factory=dict)
    """Readers say here what they detected."""
    index_arrays: dict[str, Array] = field(default_factory=dict)
    """The reader of a saved distance index leaves here what is not the graph."""

    def __post_init__(self) -> None:
        for choice in self.attributes or []:
            if not isinstance(choice, str):
                arguments.integer("each of attributes", choice, 0, 1 << 30)
        if self.vertices is not None and self.num_vertices is not None:
            raise ValueError("num_vertices and vertices both declare the vertices: pass only one")
        if self.delimiter is not None and not re.fullmatch(
            r'(?![a-zA-Z0-9"#%])[\t\x01-\x08\x1c-\x7e]', arguments.text("delimiter", self.delimiter)
        ):
            raise ValueError(
                "delimiter must be one ASCII character, and no letter, digit, double quote, "
                f"# or %, not {self.delimiter!r}"
            )

    @property
    def directed(self) -> bool | None:
        return self.directions.directed

    def columns_among(self, names: Sequence[str]) -> ColumnOptions:
        """Costs that close directions are needed even by a caller that skips weights."""
        has_costs = {"cost", "reversecost"} <= set(map(plain, names))
        if self.skips_weights and has_costs and self.directions == DirectionOptions():
            return replace(self.columns, weighted=None, weight_column="cost")
        return self.columns

    def graph_of(self, table: Any, names: Sequence[str]) -> Graph:
        """From a file that was read whole into a table, whose columns have those `names`."""
        links = table_links(
            table,
            self.columns_among(names),
            self.directions,
            attributes=True if self.attributes is None else self.attributes,
            vertices=self.vertices,
            num_vertices=self.num_vertices,
            line_options=self.lines,
        )
        return Graph._from_links(links, self.threads)

    def kept_attributes(self, table: Table) -> dict[str, int]:
        """The position of each, under the name that the caller used."""
        labels = table.labels if table.has_header else list(map(str, range(len(table.labels))))
        every = labels if table.has_header else range(len(labels))
        kept = {}
        for choice in every if self.attributes is None else self.attributes:
            at = table.position("attributes:", choice)
            kept[choice if isinstance(choice, str) else labels[at]] = at
        return kept

    def allow_only(self, format_name: str, *names: str) -> None:
        """Refuses an option that the format would have to ignore."""
        given = {
            **vars(self.columns),
            "num_vertices": self.num_vertices,
            "delimiter": self.delimiter,
            "attributes": None if self.attributes == [] else True,
            "vertices": self.vertices,
            "reverse_weight_column": self.directions.reverse_weight_column,
            "direction_column": self.directions.direction_column,
            "split": self.lines.split,
            "tolerance": self.lines.tolerance or None,
            "bounds": self.lines.bounds,
            "profile": self.maps.profile,
            "speeds": self.maps.speeds,
            "turns": not self.maps.turns,
            "layer": self.maps.layer,
            "progress": self.maps.progress,
            "encoding": self.encoding,
        }
        for name, value in given.items():
            if value is not None and value is not False and name not in ("weighted", *names):
                raise ValueError(f"{name} does not apply to {format_name} files")

    def wants_weights(self, has_weights: bool) -> bool:
        if self.columns.weighted and not has_weights:
            raise ValueError("weighted is True, but the file has no weights")
        return has_weights and self.columns.weighted is not False

    def apply_to(self, graph: Graph, symmetric: bool = False) -> Graph:
        """Applies `weighted` and `directed` to a graph that was read as it is stored."""
        if not self.wants_weights(graph.weights is not None) and graph.weights is not None:
            graph = graph.with_weights(None)
        return (
            graph._undirected(self.threads) if self.directed is False and not symmetric else graph
        )
