"""The exceptions of this package. All derive from `ValueError`."""

import numpy as np
from numpy.typing import ArrayLike


class FormatError(ValueError):
    """A file is damaged, or not in the format that it was read as.

    `line` counts from 1, and is `None` where no line is to blame. `path` names the file.
    """

    def __init__(self, message: str, line: int | None = None, path: str | None = None) -> None:
        super().__init__(message)
        self.line = line
        self.path = path

    def __str__(self) -> str:
        line = None if self.line is None else f"line {self.line}"
        place = ", ".join(part for part in (self.path, line) if part)
        return f"{place}: {self.args[0]}" if place else str(self.args[0])

    def __repr__(self) -> str:
        return f"FormatError({self.args[0]!r}, line={self.line}, path={self.path!r})"


class _HasCycle(ValueError):
    def __init__(self, message: str, cycle: ArrayLike = ()) -> None:
        super().__init__(message)
        self.cycle = np.asarray(cycle, np.int32)


class NegativeCycleError(_HasCycle):
    """The source reaches a cycle of negative length. `cycle` has its vertices, in order."""


class CycleError(_HasCycle):
    """The graph must be acyclic, and is not. `cycle` has the vertices of one, in order."""


class NoPathError(ValueError):
    """No path leads to the vertex."""


class CheckError(ValueError):
    """An answer is wrong. The message names a vertex or an edge that shows it."""
