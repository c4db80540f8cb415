"""The exceptions of this package. All derive from `ValueError`."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike


class FormatError(ValueError):
    r"""A file is damaged, or not in the format that it was read as.

    Parameters
    ----------
    message : str
        What is wrong.
    line : int, optional
        Kept as `line`. It counts from 1, and is `None` where no line is to blame.
    path : str, optional
        Kept as `path`. It names the file.

    Examples
    --------
    >>> import relaxpq as rq
    >>> with open("example.gr", "w") as file:
    ...     print("p sp 2 1", "a 1 2 heavy", sep="\n", file=file)
    >>> try:
    ...     rq.read("example.gr")
    ... except rq.FormatError as error:
    ...     print(error.path, error.line)
    example.gr 2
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
    """A source reaches a cycle of negative length.

    Parameters
    ----------
    message : str
        What is wrong.
    cycle : array_like of int, optional
        Kept as `cycle`, an array: the vertices of one cycle in order, the first not repeated.

    Examples
    --------
    >>> import relaxpq as rq
    >>> try:
    ...     rq.shortest_paths(rq.Graph.from_edges([0, 1, 2], [1, 2, 1], [1, -3, 1]), 0)
    ... except rq.NegativeCycleError as error:
    ...     print(error.cycle)
    [1 2]
    """


class CycleError(_HasCycle):
    """The graph must be acyclic, and is not.

    Parameters
    ----------
    message : str
        What is wrong.
    cycle : array_like of int, optional
        Kept as `cycle`, an array: the vertices of one cycle in order, the first not repeated.

    Examples
    --------
    >>> import relaxpq as rq
    >>> try:
    ...     rq.topological_order(rq.Graph.from_edges([0, 1], [1, 0]))
    ... except rq.CycleError as error:
    ...     print(error.cycle)
    [0 1]
    """


class NoPathError(ValueError):
    """No path leads to the vertex.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.route(rq.Graph.from_edges([0], [1]), 1, 0)
    Traceback (most recent call last):
    relaxpq.NoPathError: no path leads from vertex 1 to vertex 0
    """


class CheckError(ValueError):
    """An answer is wrong.

    The message names a vertex or an edge that shows it.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.check.reachability(rq.Graph.from_edges([0], [1]), [1], [0], [True])
    Traceback (most recent call last):
    relaxpq.CheckError: answer 0 is True, but vertex 1 does not reach 0
    """
