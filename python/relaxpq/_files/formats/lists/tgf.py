"""The Trivial Graph Format: `id label` lines, a `#`, then `source target label` lines."""

import re

from relaxpq._files.formats.characters import numbered_lines
from relaxpq._files.formats.listing import Edge, Listing, declare, typed_ids
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.numerals import number_of
from relaxpq._support.errors import FormatError

_BLANKS = re.compile(r"\s+", re.ASCII)


def parse(file: TextFile) -> Listing:
    labels: dict[str, str | None] = {}
    lines = (row for row in numbered_lines(file) if not row[1].startswith("# "))
    for line, text in lines:
        if text == "#":
            break
        name, *label = _BLANKS.split(text, maxsplit=1)
        declare(labels, name, next(iter(label), None), line)
    else:
        raise FormatError(
            "expected a line with # between the nodes and the edges, as in TGF; "
            'if this is an edge list, pass format="edges"'
        )
    edges = []
    for line, text in lines:
        source, *rest = _BLANKS.split(text, maxsplit=2)
        if not rest:
            raise FormatError("expected a source and a target, found one field", line)
        edges.append(Edge(source, rest[0], False, {"label": rest[1]} if rest[1:] else {}, line))
    # The format has no other place for a weight.
    if any(number_of(edge.values.get("label")) is not None for edge in edges):
        for edge in edges:
            if "label" in edge.values:
                edge.values["weight"] = edge.values["label"]
    vertices = list(labels)
    listing = Listing(vertices, edges, typed_ids(vertices))
    listing.name_by("label", list(labels.values()))
    return listing
