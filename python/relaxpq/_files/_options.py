"""What the caller says about a file."""

from dataclasses import dataclass, fields

from .._arguments import Threads


@dataclass(frozen=True)
class ReadOptions:
    threads: Threads
    directed: bool | None = None
    weighted: bool | None = None
    source_column: str | int | None = None
    target_column: str | int | None = None
    weight_column: str | int | None = None
    num_vertices: int | None = None

    def allow_only(self, format_name: str, *names: str) -> None:
        """Refuses an option that the format would have to ignore."""
        for field in fields(self):
            if field.name not in ("threads", *names) and getattr(self, field.name) is not None:
                raise ValueError(f"{field.name} does not apply to {format_name} files")
