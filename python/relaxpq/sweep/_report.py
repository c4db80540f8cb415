"""Writes the plots, and one page that holds them and the tables."""

import base64
import io
import re
import sys
from html import escape
from pathlib import Path

from relaxpq._files.streams.atomic import replace_file
from relaxpq.sweep import _plots, _tables
from relaxpq.sweep._results import Results

_NO_PLOTS = (
    "The plots need matplotlib: pip install matplotlib, then run the sweep again with --redraw."
)
_GUIDE = """
<p>Every answer was checked. A time is the median of its values, give or take one standard
deviation. Speed-up is over the sequential row.</p>
<p>Three columns say what limits scaling on any machine. <b>Work</b> is relaxations over those of
the sequential method: the speed-up on p threads is at most about p divided by it. <b>Rounds</b>
come one after another, and Bellman-Ford and channels end each with a barrier. <b>Work a round</b>
is the relaxations that all threads have to share in one: a thread needs some thousands to pay for
a barrier. For shared Δ-stepping, rounds are those of the busiest thread, which overstates this.</p>
"""
_STYLE = """
body { max-width: 1150px; margin: 2em auto; padding: 0 1em; font: 15px/1.45 system-ui, sans-serif }
img { max-width: 100% } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 2px 10px; border-bottom: 1px solid #ddd; text-align: left }
"""


def _table(rows: list[list[str]]) -> str:
    def line(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    return "\n".join(
        ["<table>", line(rows[0], "th"), *(line(row, "td") for row in rows[1:]), "</table>"]
    )


def _save_plots(results: Results) -> dict[tuple[str, str], bytes]:
    """Gives each as SVG."""
    pictures = {}
    taken = set()
    for key, figure in _plots.figures(results):
        stem = "size" if key[0] == "size" else re.sub(r"[^\w.]+", "-", " ".join(key).strip())[:100]
        while stem.lower() in taken:
            stem += "_"
        taken.add(stem.lower())
        for kind in ("png", "svg"):
            figure.savefig(buffer := io.BytesIO(), format=kind, dpi=110)
            with replace_file(results.path(f"{stem}.{kind}")) as file:
                file.write(buffer.getvalue())
        pictures[key] = buffer.getvalue()
    return pictures


def write(results: Results) -> Path:
    parts = [_GUIDE]
    try:
        pictures = _save_plots(results)
    except ImportError:
        pictures = {}
        print(_NO_PLOTS, file=sys.stderr)
        parts.append(f"<p><b>{_NO_PLOTS}</b></p>")
    for key, rows in _tables.sections(results).items():
        size = (
            f"<p>{rows[0]['vertices']:,} vertices, {rows[0]['arcs']:,} arcs</p>" if key[1] else ""
        )
        parts.append(f"<h2>{escape(_tables.title(*key))}</h2>{size}")
        if key in pictures:
            data = base64.b64encode(pictures[key]).decode()
            parts.append(
                f'<img alt="Plots of the table below" src="data:image/svg+xml;base64,{data}">'
            )
        parts.append(_table(_tables.readable(rows)))
    caches = ", ".join(
        f"{level} {size >> 10:,} KiB" for level, size in results.machine["caches"].items()
    )
    machine = {**results.machine, "caches": caches or "unknown"}
    start = '<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>relaxpq sweep</title>'
    page = [
        start,
        f"<style>{_STYLE}</style>",
        "<h1>relaxpq sweep</h1>",
        _table([list(machine), list(map(str, machine.values()))]),
        *parts,
    ]
    with replace_file(path := results.path("report.html")) as file:
        file.write("\n".join(page).encode())
    return path
