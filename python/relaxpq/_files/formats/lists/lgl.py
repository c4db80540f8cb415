"""LGL: `# name` starts a vertex, and each line after it is a neighbour, perhaps with a weight."""

from relaxpq._files.formats.characters import numbered_lines, words_of
from relaxpq._files.formats.listing import Edge, Listing, shown
from relaxpq._files.streams.text import TextFile
from relaxpq._support.errors import FormatError


def parse(file: TextFile) -> Listing:
    names: list[str] = []
    edges: list[Edge] = []
    source = None
    for line, text in numbered_lines(file):
        words = words_of(text.removeprefix("#"))
        if text.startswith("#") and len(words) == 1:
            source = words[0]
        elif text.startswith("#") or source is None:
            raise FormatError(f"expected # and one name, as in LGL, found {shown(text)}", line)
        elif len(words) > 2:
            raise FormatError(f"expected a name and a weight, as in LGL, found {shown(text)}", line)
        else:
            values = {"weight": words[1]} if len(words) == 2 else {}
            edges.append(Edge(source, words[0], True, values, line))
        names.append(words[0])
    return Listing.of_names(names, edges)
