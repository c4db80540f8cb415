"""What the first line of a KONECT file says about its edge list."""

import re
from dataclasses import dataclass

from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.sniff import Shape
from relaxpq._graph.columns import Columns, Table
from relaxpq._graph.graph import Graph

_FIRST_LINE = re.compile(r"%\s*(sym|asym|bip)\b\s*(\w*)")
_UNWEIGHTED = ("unweighted", "dynamic")


@dataclass
class Kind:
    is_undirected: bool
    weights: str
    """KONECT's word for them, such as `posweighted`."""

    def columns(self, table: Table, options: ReadOptions) -> Columns:
        """A third column is the weight, and a fourth the time."""
        chosen = options.columns
        if (chosen.source_column, chosen.target_column, chosen.weight_column) != (None,) * 3:
            return table.choose(chosen)
        has_weights = len(table.labels) > 2 and self.weights not in _UNWEIGHTED
        return Columns(0, 1, 2 if options.wants_weights(has_weights) else None)


def kind_of(file: TextFile, comments: list[str]) -> Kind | None:
    found = _FIRST_LINE.match(comments[0]) if comments else None
    if found and found[1] == "bip":
        raise file.error(
            "a bipartite KONECT file numbers each side from 1: shift one side's ids", 1
        )
    return Kind(found[1] == "sym", found[2]) if found else None


def has_events(shape: Shape, kind: Kind | None, options: ReadOptions) -> bool:
    """Whether the third column may say `+1` to add an edge and `-1` to remove it."""
    rows = shape.rows
    if options.columns.weight_column is not None or shape.header or shape.has_dictionaries:
        return False
    if not rows or min(map(len, rows)) < 3:
        return False
    if kind and kind.weights in _UNWEIGHTED:
        return True
    if (kind and "signed" in kind.weights) or {row[2] for row in rows} != {"+1", "-1"}:
        return False
    added = {tuple(row[:2]) for row in rows if row[2] == "+1"}
    return any(tuple(row[:2]) in added for row in rows if row[2] == "-1")


def without_events(file: TextFile, graph: Graph) -> Graph:
    """`graph` has the events for weights. It is the network only if none of them is a removal."""
    if graph.weights is not None and graph.weights.min(initial=0) < 0:
        raise file.error(
            "this is a dynamic KONECT file, whose -1 lines remove edges: keep the edges of one "
            "moment. If they are edges of weight -1, pass weight_column=2",
            1,
        )
    return graph.with_weights(None)
