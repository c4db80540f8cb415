"""A progress bar on standard error. Sweeps need one with no extras installed."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_WIDTH = 24


class Progress:
    def __init__(self, total: int, unit: str, shown: bool = True) -> None:
        self._total = total
        self._unit = unit
        self._shown = shown
        self._done = 0
        self._drawn = -1
        self._started = self._next_draw = time.monotonic()

    def __enter__(self) -> "Progress":
        self.advance(0)
        return self

    def __exit__(self, *_: object) -> None:
        if self._shown and sys.stderr.isatty():
            print(file=sys.stderr)

    def advance(self, count: int, note: str = "") -> None:
        self._done += count
        now = time.monotonic()
        live = self._shown and sys.stderr.isatty()
        due = now >= self._next_draw or self._done == self._total
        if not self._shown or not due or self._done == self._drawn:
            return
        # A log gets a line now and then, not every redraw.
        self._next_draw = now + (0.1 if live else 5)
        self._drawn = self._done
        filled = _WIDTH * self._done // self._total if self._total else _WIDTH
        count_text = f"{self._done:,}/{self._total:,} {self._unit}, {now - self._started:.0f} s"
        line = f"[{'#' * filled:<{_WIDTH}}] {count_text}  {note}"
        print(
            f"\r{line:<79.79}" if live else line.rstrip(),
            end="" if live else "\n",
            file=sys.stderr,
            flush=True,
        )


@contextmanager
def reported(shown: bool) -> Iterator[Callable[[float], None] | None]:
    """A bar for one call of a kernel, which tells now and then what share of its work is done."""
    with Progress(100, "percent", shown) as bar:
        yield (lambda share: bar.advance(max(0, int(100 * share) - bar._done))) if shown else None
        bar.advance(100 - bar._done)
