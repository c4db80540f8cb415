"""Streams the elements of an XML file, with their lines. No entity is expanded or fetched."""

import codecs
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from relaxpq._files.formats.characters import MAX_DEPTH, TOO_DEEP, pieces_of, with_line_feeds
from relaxpq._files.formats.listing import shown
from relaxpq._files.streams.text import TextFile
from relaxpq._support.errors import FormatError

_START = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf))")
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.-]{1,40})["']""")
_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)[^\W\d][\w.:-]{0,99};")
_NO_ENTITIES = "entities and defaults from a DOCTYPE are not expanded: write them out in full"


@dataclass
class Element:
    """It does not keep its children."""

    name: str
    is_foreign: bool
    """Whether it is of another namespace than the root."""
    attributes: dict[str, str]
    line: int
    parent: "Element | None"
    texts: list[str] = field(default_factory=list)
    has_children: bool = False

    @property
    def text(self) -> str:
        return "".join(self.texts).strip()

    def required(self, attribute: str) -> str:
        if attribute not in self.attributes:
            raise FormatError(f"<{self.name}> has no {attribute}", self.line)
        return self.attributes[attribute]

    def choice(self, attribute: str, meanings: dict[str, bool], default: bool) -> bool:
        word = self.attributes.get(attribute, "").strip().lower()
        if word and word not in meanings:
            message = f"{attribute} must be one of {', '.join(meanings)}, not {shown(word)}"
            raise FormatError(message, self.line)
        return meanings.get(word, default)


def root_of(lines: list[str]) -> str | None:
    """`gexf` or `graphml`; empty for other XML, and `None` if this is not XML."""
    text = "\n".join(lines)
    if not _START.match(text):
        return None
    root = re.search(r"<(?:\w+:)?(graphml|gexf)\b", text)
    return root[1] if root else ""


def declared_encoding(start: bytes) -> str | None:
    """That of an XML declaration. `TextFile` tells those of Unicode by itself."""
    declaration = _DECLARATION.match(start)
    if not declaration:
        return None
    name = declaration[1].decode()
    try:
        if codecs.lookup(name).name.startswith("utf"):
            return None
        if b"<?xml \\u".decode(name) == "<?xml \\u":
            return name
    except (LookupError, ValueError):
        pass
    raise FormatError(f"the XML declares the unknown encoding {name!r}: pass encoding", 1)


def walk(
    file: TextFile, root: str, enter: Callable[[Element], None], leave: Callable[[Element], None]
) -> None:
    """Calls `enter` at each start tag below `root`, and `leave`, with the text, at its end."""
    _Walker(root, enter, leave).run(file)


class _Walker:
    def __init__(
        self, root: str, enter: Callable[[Element], None], leave: Callable[[Element], None]
    ) -> None:
        self.root = root
        self.enter = enter
        self.leave = leave
        self.open: list[Element] = []
        self.namespace = ""
        self.blank_lines = 0
        self.has_doctype = False
        self.parser = parser = expat.ParserCreate("utf-8", namespace_separator=" ")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.StartDoctypeDeclHandler = self._doctype
        parser.EntityDeclHandler = self._entity
        parser.AttlistDeclHandler = self._attribute_declaration

    @property
    def line(self) -> int:
        return self.blank_lines + self.parser.CurrentLineNumber

    def run(self, file: TextFile) -> None:
        previous = ""
        try:
            for piece in pieces_of(file):
                if not previous:
                    # expat allows nothing before the declaration.
                    blanks = piece[: len(piece) - len(piece.lstrip())]
                    self.blank_lines += with_line_feeds(blanks).count("\n")
                    piece = piece.lstrip()
                self.parser.Parse(piece, False)
                # Where a DTD might define it, expat drops an unknown entity in silence.
                if self.has_doctype and (entity := _ENTITY.search(previous[-101:] + piece)):
                    raise FormatError(f"the file uses {entity[0]}, but {_NO_ENTITIES}")
                previous = piece or previous
            self.parser.Parse("", True)
        except expat.ExpatError as error:
            message = f"the XML is damaged: {expat.ErrorString(error.code)}"
            raise FormatError(message, self.blank_lines + error.lineno) from None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        namespace, _, name = tag.rpartition(" ")
        if len(self.open) >= MAX_DEPTH:
            raise FormatError(TOO_DEEP, self.line)
        if not self.open:
            if name != self.root:
                message = f"this XML is a {shown(name)} document, not a {self.root!r} one"
                raise FormatError(message, self.line)
            self.namespace = namespace
        parent = self.open[-1] if self.open else None
        # A root with no namespace says nothing of its children's.
        is_foreign = bool(self.namespace) and namespace not in (self.namespace, "")
        self.open.append(Element(name, is_foreign, attributes, self.line, parent))
        if parent:
            parent.has_children = True
            self.enter(self.open[-1])

    def _end(self, _: str) -> None:
        element = self.open.pop()
        if self.open:
            self.leave(element)

    def _text(self, text: str) -> None:
        # Only the text before the first child is kept, so that none piles up between the edges.
        if not self.open[-1].has_children:
            self.open[-1].texts.append(text)

    def _doctype(self, *_: Any) -> None:
        self.has_doctype = True

    def _entity(self, *_: Any) -> None:
        raise FormatError(_NO_ENTITIES, self.line)

    def _attribute_declaration(
        self, element: str, name: str, kind: str, default: str | None, required: bool
    ) -> None:
        if default is not None:
            raise FormatError(_NO_ENTITIES, self.line)
