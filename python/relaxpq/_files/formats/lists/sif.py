"""Cytoscape's SIF: a source, a kind of interaction and any number of targets on each line."""

from relaxpq._files.formats.characters import numbered_lines, words_of
from relaxpq._files.formats.listing import Edge, Listing
from relaxpq._files.streams.text import TextFile
from relaxpq._support.errors import FormatError


def parse(file: TextFile) -> Listing:
    rows = {line: text for line, text in numbered_lines(file) if not text.startswith("# ")}
    # One tab anywhere means that spaces belong to the names.
    has_tabs = any("\t" in text for text in rows.values())
    names: list[str] = []
    edges: list[Edge] = []
    for line, text in rows.items():
        cells = [cell.strip(" ") for cell in text.split("\t")] if has_tabs else words_of(text)
        source, *rest = filter(None, cells)
        if len(rest) == 1:
            raise FormatError(
                "expected a source, an interaction and targets, as in SIF, but found two fields; "
                'if this is an edge list, pass format="edges"',
                line,
            )
        names += [source, *rest[1:]]
        edges += [Edge(source, end, False, {"interaction": rest[0]}, line) for end in rest[1:]]
    return Listing.of_names(names, edges)
