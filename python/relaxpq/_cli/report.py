"""The summary that a command prints, and the table that it writes."""

import re
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import BinaryIO

from relaxpq._files import writing
from relaxpq._files.table import cells
from relaxpq._support.memory import peak_bytes


def header_line(names: Iterable[str]) -> bytes:
    return f"{','.join(map(cells.csv_cell, names))}\n".encode(errors="backslashreplace")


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
        seconds = time.perf_counter() - started
        peak = peak_bytes() / (1 << 20)
        self._phases.append((name, f"{seconds:9.4f} s   peak memory {peak:6.0f} MiB"))

    @contextmanager
    def open_output(self) -> Iterator[BinaryIO]:
        if self._output in ("-", None):
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        else:
            with writing.open_output(str(self._output)) as file:
                yield file

    def write_table(self, rows: int, columns: Mapping[str, cells.Column]) -> None:
        with self.phase("write"), self.open_output() as file:
            file.write(header_line(columns))
            cells.write_rows(file, rows, list(columns.values()))

    def print(self) -> None:
        lines = [f"{name:<11} {text}" for name, text in self._facts]
        lines += ["", *(f"{name:<12}{text}" for name, text in self._phases)]
        # Ids come from files, and must not steer the terminal.
        text = re.sub(r"[\0-\t\v-\x1f\x7f-\x9f]", "?", "\n".join(lines))
        print(text, file=sys.stderr if self._output == "-" else sys.stdout)
