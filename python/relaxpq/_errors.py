"""The exceptions of this package. All derive from `ValueError`."""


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


class NoPathError(ValueError):
    """No path leads to the vertex."""


class CheckError(ValueError):
    """An answer is wrong. The message names a vertex or an edge that shows it."""
