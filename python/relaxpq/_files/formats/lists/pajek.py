"""Pajek's networks: numbered vertices, then sections of arcs, edges, lists or a matrix."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from relaxpq._files.formats.characters import numbered_lines, unescape, words_of
from relaxpq._files.formats.listing import Edge, Listing, Point, Values, point_at, shown
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.layout import check_claim, header_count
from relaxpq._files.table.numerals import number_of
from relaxpq._support.errors import FormatError

_HEADING = re.compile(r"\s*\*(vertices\s+\d|(arcs|edges)(list)?\s*$)", re.IGNORECASE)
# From 3.7, NetworkX escapes quotes and backslashes. Text with any other backslash has no escapes.
_ESCAPED = re.compile(r'"((?:[^"\\]|\\["\\])*)"(?!\S)', re.ASCII)
_FIELD = re.compile(rf'{_ESCAPED.pattern}|"([^"]*)"(?!\S)|(\S+)', re.ASCII)
_TIME = re.compile(r"\s\[[\d*][\d*,\s-]*\]")
_IS_TWO_WAY = {"arcs": False, "edges": True, "arcslist": False, "edgeslist": True}
# A project file has these after its network, each with a *Vertices line of its own.
_VERTEX_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")
_DRAWING = re.compile("[wcpsa]|ap|l[prca]|lphi|fos|font|[hak][12]")


@dataclass
class _Section:
    name: str
    line: int
    arguments: list[str]
    rows: dict[int, str] = field(default_factory=dict)
    """By line."""


def recognises(lines: list[str]) -> bool:
    return any(map(_HEADING.match, lines))


def parse(file: TextFile) -> Listing:
    listing = None
    first_mode = 0
    header_line = 1
    for section in _network_sections(file):
        if section.name == "vertices" and listing is None:
            file.line = header_line = section.line
            counts = [header_count(file, word) for word in section.arguments[:2] or [""]]
            check_claim(file, counts[0])
            listing = _vertices(section, counts[0])
            first_mode = sum(counts[1:])
        elif section.name == "network" and listing is None:
            continue
        elif section.name in ("vertices", "network"):
            message = "the Pajek file has a second network: save each in its own file"
            raise FormatError(message, section.line)
        elif listing is None:
            raise FormatError("expected *Vertices and their number first", section.line)
        elif section.name == "matrix":
            listing.edges += _matrix(section, len(listing.vertices), first_mode)
        elif section.name in _IS_TWO_WAY:
            listing.edges += _edges(section, len(listing.vertices))
            listing.has_times |= any(map(_TIME.search, section.rows.values()))
        else:
            raise FormatError(f"Pajek's section {shown(section.name)} is not read", section.line)
    if listing is None:
        raise FormatError("expected *Vertices, as in a Pajek file", 1)
    file.line = header_line
    check_claim(file, len(listing.vertices), len(listing.edges))
    if any("weight" in edge.values for edge in listing.edges):
        listing.defaults["weight"] = 1
    return listing


def _network_sections(file: TextFile) -> Iterator[_Section]:
    """Without the comments and the data on vertices."""
    sections: list[_Section] = []
    for line, text in numbered_lines(file):
        if text.startswith("*"):
            name, *arguments = _fields(text[1:].partition("%")[0]) or [""]
            sections.append(_Section(name.lower().partition(":")[0], line, arguments))
        elif sections and not text.startswith(("%", "#")):
            sections[-1].rows[line] = text
    previous = ""
    for section in sections:
        is_data = section.name in _VERTEX_DATA or (
            section.name == "vertices" and previous in _VERTEX_DATA
        )
        if not is_data:
            yield section
        previous = section.name


def _fields(text: str) -> list[str]:
    found = _FIELD.findall(text)
    return [_unescaped(escaped) if escaped else quoted or bare for escaped, quoted, bare in found]


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text)


def _vertex(word: str, count: int, line: int) -> int:
    number = number_of(word)
    if not isinstance(number, int) or not 1 <= number <= count:
        raise FormatError(f"expected a vertex from 1 to {count}, found {shown(word)}", line)
    return number


def _vertices(section: _Section, count: int) -> Listing:
    labels: dict[int, str] = {}
    points: dict[int, Point | None] = {}
    for line, text in section.rows.items():
        word = words_of(text)[0]
        vertex = _vertex(word, count, line)
        if vertex in labels:
            raise FormatError(f"vertex {vertex} has a line already", line)
        label, rest = _split_label(text[len(word) :].lstrip(" \t"), line)
        labels[vertex] = unescape(label, by_name=False) or word
        points[vertex] = point_at(*rest[:2]) if len(rest) >= 2 else None
    numbers = range(1, count + 1)
    listing = Listing(numbers, [], numbers)
    if len(labels) == count:
        listing.name_by("label", [labels[vertex] for vertex in numbers])
        # NetworkX writes zeros where there are no coordinates.
        if set(points.values()) != {Point(0, 0)}:
            listing.points = [points[vertex] for vertex in numbers]
    return listing


def _split_label(text: str, line: int) -> tuple[str, list[str]]:
    """The label at the start, and the words after it."""
    if not text.startswith('"'):
        label, *rest = words_of(text) or [""]
        return label, rest
    if "\\" in text and (escaped := _ESCAPED.match(text)):
        return _unescaped(escaped[1]), words_of(text[escaped.end() :])
    closing = re.search(r'"(?!\S)', text[1:], re.ASCII)
    if closing is None:
        raise FormatError("the label has no closing quote", line)
    # Before 3.7, NetworkX does not escape the quotes inside a label.
    end = text.rindex('"') if text.count('"', closing.end() + 1) % 2 else closing.end()
    return text[1:end], words_of(text[end + 1 :])


def _edges(section: _Section, count: int) -> Iterator[Edge]:
    two_way = _IS_TWO_WAY[section.name]
    for line, text in section.rows.items():
        words = _fields(_TIME.sub(" ", text))
        if len(words) > 1 and words[0].endswith(":"):
            # The number of a relation. All relations are read.
            del words[0]
        source = _vertex(words[0], count, line)
        if section.name.endswith("list"):
            for word in words[1:]:
                yield Edge(source, _vertex(word, count, line), two_way, {}, line)
        elif len(words) < 2:
            raise FormatError("expected a source and a target, found one field", line)
        else:
            yield Edge(source, _vertex(words[1], count, line), two_way, _values(words[2:]), line)


def _values(words: list[str]) -> Values:
    """Perhaps a weight, and then names with values."""
    values: Values = {}
    starts_with_name = len(words) > 1 and re.match("(?i)(?!(inf|infinity|nan)$)[a-z]", words[0])
    if words and not starts_with_name:
        values["weight"], *words = words
    for name, value in zip(words[::2], words[1::2], strict=False):
        if name[:1].isalpha() and not _DRAWING.fullmatch(name):
            values.setdefault("label" if name == "l" else name, value)
    return values


def _matrix(section: _Section, count: int, first_mode: int) -> Iterator[Edge]:
    """That of a two-mode network has a row for each of one mode and a column for the other."""
    width = count - first_mode
    cells = [(line, word) for line, text in section.rows.items() for word in words_of(text)]
    if width < 0 or len(cells) != (first_mode or count) * width:
        message = f"expected a matrix of {first_mode or count} by {width}, found {len(cells)} cells"
        raise FormatError(message, section.line)
    for at, (line, word) in enumerate(cells):
        if number_of(word) is None:
            raise FormatError(f"expected a number, found {shown(word)}", line)
        if number_of(word) != 0:
            row, column = divmod(at, width)
            yield Edge(row + 1, first_mode + column + 1, first_mode > 0, {"weight": word}, line)
