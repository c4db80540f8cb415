"""Arguments that name vertices: lists of ids, and files of pairs."""

import os
from typing import NamedTuple

import numpy as np

from relaxpq._cli.graph_argument import input_path
from relaxpq._files.queries import read_ids, read_queries
from relaxpq._graph.graph import Graph
from relaxpq._graph.written_ids import vertex_of, vertices_of
from relaxpq._support.aliases import Array

IDS_HELP = "a file of ids, or ids with commas between"


def listed_vertices(graph: Graph, texts: list[str] | None) -> Array:
    if texts is None:
        return np.arange(graph.num_vertices, dtype=np.uint32)
    return np.concatenate([_vertices_in(graph, text) for text in texts])


def _vertices_in(graph: Graph, text: str) -> Array:
    if text == "-" or os.path.exists(text):
        return vertices_of(graph, read_ids(input_path(text)), text).astype(np.uint32)
    try:
        return np.array([vertex_of(graph, name.strip()) for name in text.split(",")], np.uint32)
    except ValueError as error:
        raise ValueError(f"there is no file {text}, and {error}") from None


class IdPairs(NamedTuple):
    file: str
    sources: Array
    targets: Array

    def vertices(self, graph: Graph) -> tuple[Array, Array]:
        return vertices_of(graph, self.sources, self.file), vertices_of(
            graph, self.targets, self.file
        )


def read_id_pairs(file: str) -> IdPairs:
    sources, targets = read_queries(input_path(file))
    if targets is None:
        raise ValueError(f"{file} has sources but no targets")
    return IdPairs(file, sources, targets)
