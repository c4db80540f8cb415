"""What the caller says about a file."""

import re
from dataclasses import dataclass, field

from relaxpq._graph.columns import ColumnOptions
from relaxpq._graph.graph import Graph
from relaxpq._support import arguments
from relaxpq._support.arguments import Threads


@dataclass(frozen=True)
class ReadOptions:
    threads: Threads
    columns: ColumnOptions = field(default_factory=ColumnOptions)
    directed: bool | None = None
    num_vertices: int | None = None
    delimiter: str | None = None
    notes: dict[str, str] = field(default_factory=dict)
    """Readers say here what they detected."""

    def __post_init__(self) -> None:
        if self.delimiter is not None and not re.fullmatch(
            r'(?![a-zA-Z0-9"#%])[\t\x01-\x08\x1c-\x7e]', arguments.text("delimiter", self.delimiter)
        ):
            raise ValueError(
                "delimiter must be one ASCII character, and no letter, digit, double quote, "
                f"# or %, not {self.delimiter!r}"
            )

    def allow_only(self, format_name: str, *names: str) -> None:
        """Refuses an option that the format would have to ignore."""
        given = {
            **vars(self.columns),
            "num_vertices": self.num_vertices,
            "delimiter": self.delimiter,
        }
        for name, value in given.items():
            if value is not None and name not in ("weighted", *names):
                raise ValueError(f"{name} does not apply to {format_name} files")

    def wants_weights(self, has_weights: bool) -> bool:
        if self.columns.weighted and not has_weights:
            raise ValueError("weighted is True, but the file has no weights")
        return has_weights and self.columns.weighted is not False

    def apply_to(self, graph: Graph, symmetric: bool = False) -> Graph:
        """Applies `weighted` and `directed` to a graph that was read as it is stored."""
        weights = graph.weights if self.wants_weights(graph.weights is not None) else None
        arrays = graph.indptr, graph.indices, weights
        if self.directed is False and not symmetric:
            both = graph._both_ways(weights)
            arrays = both.indptr, both.indices, both.weights
        elif weights is graph.weights:
            return graph
        return Graph._build(arrays, self.threads, graph._ids, graph.coordinates)
