"""The results as rows: for the CSV file, the terminal and the report."""

from typing import Any

from relaxpq._files.streams.atomic import replace_file
from relaxpq._files.table.cells import csv_cell
from relaxpq.sweep._results import Result, Results, baseline, grouped

_NOTES = ("relaxations", "rounds", "delta", "peak_bytes", "mean_rank_error", "worst_rank_error")
COLUMNS = (
    *(
        "sweep",
        "graph",
        "vertices",
        "arcs",
        "series",
        "task",
        "options",
        "threads",
        "oversubscribed",
    ),
    *("seconds", "deviation", "values", "speed_up", "work", "work_per_round", *_NOTES),
)


def _row(result: Result, sequential: Result | None) -> dict[str, Any]:
    point = result.point
    notes = result.notes
    row = {
        **vars(point),
        **point.facts,
        **vars(result),
        **{name: notes.get(name) for name in _NOTES},
    }
    row["options"] = " ".join(f"{key}={value}" for key, value in point.options.items())
    row["oversubscribed"] = int(result.is_oversubscribed)
    if sequential and point.task not in ("index", "query"):
        row["speed_up"] = sequential.seconds / result.seconds
        if row["relaxations"] and sequential.notes.get("relaxations"):
            row["work"] = row["relaxations"] / sequential.notes["relaxations"]
    if row["rounds"]:
        row["work_per_round"] = row["relaxations"] / row["rounds"]
    return {name: row.get(name) for name in COLUMNS}


def sections(results: Results) -> dict[tuple[str, str], list[dict[str, Any]]]:
    """The rows of each sweep and graph."""
    groups = grouped(results.measured(), lambda point: (point.sweep, point.graph))
    return {
        key: [_row(result, baseline(group)) for result in group] for key, group in groups.items()
    }


def write_csv(results: Results) -> None:
    rows = [row.values() for section in sections(results).values() for row in section]
    lines = [
        ",".join("" if cell in (None, "") else csv_cell(cell) for cell in row)
        for row in [COLUMNS, *rows]
    ]
    with replace_file(results.path("results.csv")) as file:
        file.write("".join(f"{line}\n" for line in lines).encode())


def _time(seconds: float, deviation: float) -> str:
    scale, unit = next(
        pair
        for pair in [(1, "s"), (1e3, "ms"), (1e6, "us"), (1e9, "ns")]
        if seconds * pair[0] >= 1 or pair[1] == "ns"
    )
    spread = f" +- {deviation / seconds:.0%}" if deviation else ""
    return f"{seconds * scale:.4g} {unit}{spread}"


def readable(rows: list[dict[str, Any]]) -> list[list[str]]:
    """A header and its cells, without the columns that would be empty."""

    def shown(name: str, form: str, scale: float = 1) -> list[str]:
        return ["" if row[name] is None else form.format(row[name] / scale) for row in rows]

    columns = {
        "": [row["series"] for row in rows],
        "configuration": [f"{row['task']} {row['options']}".strip() for row in rows],
        "threads": [
            f"{row['threads']}{' (oversubscribed)' * row['oversubscribed']}" for row in rows
        ],
        "time": [_time(row["seconds"], row["deviation"]) for row in rows],
        "speed-up": shown("speed_up", "{:.2f}"),
        "work": shown("work", "{:.2f}"),
        "rounds": shown("rounds", "{:,.0f}"),
        "work a round": shown("work_per_round", "{:,.0f}"),
        "rank error": shown("mean_rank_error", "{:.1f}"),
        "peak MiB": shown("peak_bytes", "{:.0f}", 1 << 20),
    }
    return list(
        map(
            list,
            zip(*([name, *cells] for name, cells in columns.items() if any(cells)), strict=True),
        )
    )


def title(sweep: str, graph: str) -> str:
    return f"{sweep}: {graph or 'the queue alone, for each push or pop'}"


def summary(results: Results) -> str:
    lines = []
    for key, rows in sections(results).items():
        table = [row[1:] for row in readable(rows)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines += ["", title(*key)]
        lines += ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    return "\n".join(lines)
