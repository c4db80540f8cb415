"""The summary that a command prints, and the table that it writes."""

import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager

import numpy as np

from .._arrays import Array
from .._files._atomic import replace_file
from .._graph import Graph
from .._memory import peak_bytes

Column = Callable[[slice], Sequence[object]]
"""Gives the cells of some rows."""

_ROWS_AT_ONCE = 1 << 16


class Report:
    def __init__(self, output: str | None) -> None:
        self._output = output
        self._facts: list[tuple[str, str]] = []
        self._phases: list[tuple[str, str]] = []

    def fact(self, name: str, text: str) -> None:
        self._facts.append((name, text))

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        yield
        seconds, peak = time.perf_counter() - started, peak_bytes() / (1 << 20)
        self._phases.append((name, f"{seconds:9.4f} s   peak memory {peak:6.0f} MiB"))

    def write_table(self, rows: int, columns: Mapping[str, Column]) -> None:
        """Writes the CSV, if the user asked for it."""
        if self._output is None:
            return
        with self.phase("write"), ExitStack() as stack:
            to_file = self._output != "-"
            out = stack.enter_context(replace_file(self._output)) if to_file else sys.stdout.buffer
            out.write(f"{','.join(columns)}\n".encode())
            pattern = ",".join(["%s"] * len(columns)) + "\n"
            for start in range(0, rows, _ROWS_AT_ONCE):
                part = slice(start, min(start + _ROWS_AT_ONCE, rows))
                cells = zip(*(column(part) for column in columns.values()), strict=True)
                out.write("".join([pattern % row for row in cells]).encode())
            out.flush()

    def print(self) -> None:
        lines = [f"{name:<10}{text}" for name, text in self._facts]
        lines += ["", *(f"{name:<10}{text}" for name, text in self._phases)]
        print("\n".join(lines), file=sys.stderr if self._output == "-" else sys.stdout)


def cells(values: Array, absent: Array, placeholder: str) -> list[object]:
    listed: list[object] = values.tolist()
    for at in np.flatnonzero(absent).tolist():
        listed[at] = placeholder
    return listed


def id_cells(graph: Graph, vertices: Array | slice) -> list[object]:
    """The ids of `vertices`, and an empty cell for -1."""
    if isinstance(vertices, slice):
        vertices = np.arange(vertices.start, vertices.stop)
    return cells(graph._ids.take(vertices), vertices < 0, "")
