"""Reads each graph once, and saves it with checked answers where the workers can map them."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from relaxpq import _core, check
from relaxpq._cli.graph_argument import cycles_in_ids, is_generator, open_graph
from relaxpq._dag import dfs, random_queries
from relaxpq._dag.labels import DfsLabels
from relaxpq._dag.order import topological_order
from relaxpq._dag.reachability import ReachabilityIndex
from relaxpq._files import downloads
from relaxpq._files.reading import format_called, read
from relaxpq._files.streams.compression import split_suffixes
from relaxpq._files.writing import write
from relaxpq._graph.as_graph import without_turns
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._graph.written_ids import vertex_of
from relaxpq._paths import sssp
from relaxpq._support import arguments
from relaxpq._support.aliases import Array
from relaxpq._support.errors import CycleError

QUERIES = 20_000
SUITES = {
    "dags": [f"dag:n={10**power},max_degree=10" for power in range(1, 7)],
    "grail": [name for name, found in downloads.DATASETS.items() if found.kind == "dag"],
    "roads": [
        n for n, found in downloads.DATASETS.items() if found.kind == "road" and "-" not in n
    ],
}


def expand(text: str) -> list[str]:
    if not os.path.isdir(text):
        return [text] if os.path.exists(text) else SUITES.get(text, [text])
    names = sorted(str(path) for path in Path(text).iterdir() if path.is_file())
    if graphs := [name for name in names if format_called(split_suffixes(name).format)]:
        return graphs
    raise ValueError(f"{text} has no file with the suffix of a graph format")


@dataclass
class Staged:
    label: str
    path: Path
    source: int
    ids: Ids

    @property
    def graph(self) -> Graph:
        return read(self.path)

    @cached_property
    def facts(self) -> dict[str, Any]:
        """With a checksum, which tells whether earlier results were for this graph."""
        graph = self.graph
        threads = arguments.threads()
        arrays = [a for a in (graph.indptr, graph.indices, graph.weights) if a is not None]
        sums = "-".join(f"{_core.checksum(array.view(np.uint8), threads):08x}" for array in arrays)
        size = {"vertices": graph.num_vertices, "arcs": graph.num_edges}
        return {**size, "bytes": sum(a.nbytes for a in arrays), "input": f"{sums}-{self.source}"}

    @cached_property
    def is_acyclic(self) -> bool:
        try:
            return topological_order(self.graph) is not None
        except CycleError:
            return False

    def answers(self, task: str) -> Path:
        """The file of the right answer to a kind of task, made and checked on first use."""
        path = self.path.with_suffix(f".{task}.npy")
        if not path.exists():
            with cycles_in_ids(self.ids):
                np.save(path, _ANSWERS[task](self.graph, self.source))
        return path


def _distances(graph: Graph, source: int) -> Array:
    distances = sssp.shortest_paths(graph, source, dtype=graph._exact_dtype).distances
    check.shortest_paths(graph, source, distances)
    return distances


def as_rows(labels: DfsLabels) -> Array:
    return np.stack(list(vars(labels).values()))


def _labels(graph: Graph, _: int) -> Array:
    check.dfs_labels(graph, labels := dfs.dfs_labels(graph))
    return as_rows(labels)


def _reachability(graph: Graph, _: int) -> Array:
    """Sources, targets and answers: half of the pairs are random, and half ends of walks."""
    rng = np.random.default_rng(0)
    random = rng.integers(0, graph.num_vertices, (2, QUERIES // 2))
    sources, targets = rng.permutation(
        np.c_[random, np.stack(random_queries.walks(graph, QUERIES // 2, rng))], axis=1
    )
    answers = ReachabilityIndex(graph).reaches(sources, targets)
    check.reachability(graph, sources, targets, answers, sample=32)
    return np.stack([sources, targets, answers])


_ANSWERS = {"distances": _distances, "labels": _labels, "reachability": _reachability}


class Stage:
    def __init__(self, folder: Path, read_options: dict[str, Any], source: str | None) -> None:
        self.folder = folder
        self._read_options = read_options
        self._source = source
        self._staged: dict[str, Staged] = {}

    def add(self, text: str) -> Staged:
        if text not in self._staged:
            graph = without_turns(open_graph(text, self._read_options).graph)
            if not graph.num_vertices:
                raise ValueError(f"{text} has no vertices")
            hub = int(np.argmax(np.diff(graph.indptr)))
            source = hub if self._source is None else vertex_of(graph, self._source)
            label = text if is_generator(text) else os.path.basename(text)
            taken = any(staged.label == label for staged in self._staged.values())
            path = self.folder / f"{len(self._staged)}.rpq"
            write(Graph(graph.indptr, graph.indices, graph.weights), path)
            self._staged[text] = Staged(
                " ".join((text if taken else label).split()), path, source, graph._ids
            )
        return self._staged[text]

    def labelled(self, label: str) -> Staged:
        return next(staged for staged in self._staged.values() if staged.label == label)
