"""TNTP's trip tables: an `Origin` line, and then entries of the form `destination : amount;`."""

import re

import numpy as np

from relaxpq._files.formats.characters import whole_text
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.numerals import number_of
from relaxpq._support.aliases import Array
from relaxpq._support.warn import warn

_ORIGIN = re.compile(r"origin\s*([0-9]{1,15})(?![\w.])", re.IGNORECASE)
_ENTRY = (
    r"[0-9]{1,15}\s*:\s*[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?(?![^\s;])"
)
_ENTRIES = re.compile(rf"[\s;]*(?:{_ENTRY}[\s;]*)*")
_PUNCTUATION = str.maketrans(":;", "  ")
# Published totals were summed before the entries were rounded.
_TOLERANCE = 1e-3


def recognises(lines: list[str]) -> bool:
    """Whether it is such a table, even with no metadata."""
    text = "\n".join(lines[:20])
    return re.match(r"(?i)\s*(<total od flow>|origin\s+\d+\s+\d+\s*:)", text) is not None


def read(file: TextFile) -> tuple[Array, Array, Array]:
    preamble = "\n".join(file.skip_comments(r"\s*($|[<~])")).upper()
    if "<NUMBER OF LINKS>" in preamble:
        raise file.error("this is a TNTP network, not its trips: use read", 1)
    text = re.sub("~.*", "", whole_text(file)) if file.peek_lines() else ""
    origins = list(_ORIGIN.finditer(text))
    stops = [origin.start() for origin in origins] + [len(text)]

    def refuse_unless_blank(start: int, stop: int, expected: str) -> None:
        if rest := text[start:stop].lstrip():
            line = file.line + 1 + text.count("\n", 0, stop - len(rest))
            raise file.error(f"expected {expected}, found {rest[:30].splitlines()[0]!r}", line)

    refuse_unless_blank(0, stops[0], "'Origin' and a zone's number")
    blocks = []
    for origin, stop in zip(origins, stops[1:], strict=True):
        entries = _ENTRIES.match(text, origin.end(), stop)
        assert entries is not None
        refuse_unless_blank(entries.end(), stop, "'destination : amount;'")
        blocks.append(np.array(entries[0].translate(_PUNCTUATION).split(), np.float64))
    numbers = np.concatenate([np.empty(0), *blocks])
    zones = np.array([int(origin[1]) for origin in origins], np.int64)
    sources = zones.repeat([len(block) // 2 for block in blocks])
    amounts = numbers[1::2].copy()
    _compare_total(file, preamble, float(amounts.sum()))
    return sources, numbers[::2].astype(np.int64), amounts


def _compare_total(file: TextFile, preamble: str, total: float) -> None:
    tag = re.search(r"<TOTAL OD FLOW>\s*(\S+)", preamble)
    declared = number_of(tag[1]) if tag else None
    if declared is not None and abs(total - declared) > _TOLERANCE * abs(declared):
        warn(
            f"{file.input.name}: the trips add up to {total:.10g}, but the header declares "
            f"{declared:.10g}; is the file cut short?"
        )
