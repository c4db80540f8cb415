"""A file as `str`, for the parsers that are written in Python."""

import codecs
import dataclasses
import re
import sys
from collections.abc import Iterator
from html.entities import name2codepoint

from relaxpq._files.streams.compression import Input
from relaxpq._files.streams.text import TextFile
from relaxpq._support.warn import warn

MAX_DEPTH = 200
TOO_DEEP = f"the file nests more than {MAX_DEPTH} levels deep"

# "surrogateescape" turns a byte that is not UTF-8 into U+DC00 plus that byte.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_AS_CP1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_NOT_WESTERN = re.compile("[\udc80-\udcff]{3}|[\udc81\udc8d\udc8f\udc90\udc9d]")
_REFERENCE = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|([a-zA-Z0-9]{2,8}));")
_NAMED_CHARACTERS = {**name2codepoint, "apos": ord("'")}
_WORD = re.compile(r"\S+", re.ASCII)


def pieces_of(file: TextFile) -> Iterator[str]:
    """Bytes that are not UTF-8 are read as cp1252, as in a table."""
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    line = 1
    has_warned = False
    while True:
        piece = file.read_piece()
        if isinstance(piece, str):
            raise file.error(piece, line)
        text = decoder.decode(piece, final=not piece)
        if not text.isascii() and _STRAY_BYTE.search(text):
            if not has_warned and _NOT_WESTERN.search(text):
                has_warned = True
                message = "the text is not UTF-8, and may not be cp1252: pass encoding"
                warn(f"{file.input.name}: {message}")
            file.encoding = "cp1252"
            text = text.translate(_AS_CP1252)
        yield text
        if not piece:
            return
        line += text.count("\n")


def whole_text(file: TextFile) -> str:
    """With a line feed for each line end."""
    text = with_line_feeds("".join(pieces_of(file)))
    if not text.strip():
        raise file.error("the file is empty", 1)
    return text


def first_text(raw: Input, encoding: str | None) -> str:
    """That of the first piece, which is more than `TextFile.preview` gives."""
    piece = TextFile(dataclasses.replace(raw, rest=iter(())), encoding).read_piece()
    return with_line_feeds(piece.decode(errors="replace") if isinstance(piece, bytes) else "")


def stripped_lines(text: str, most: int | None = None) -> list[str]:
    return [line.strip() for line in text.split("\n", most or -1)[:most]]


def with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def numbered_lines(file: TextFile) -> Iterator[tuple[int, str]]:
    """Those that are not blank, without the blanks around them."""
    for number, line in enumerate(whole_text(file).split("\n"), 1):
        if stripped := line.strip(" \t\f\v"):
            yield number, stripped


def words_of(line: str) -> list[str]:
    """Unlike `str.split`, this leaves a no-break space inside its name."""
    return _WORD.findall(line)


def unescape(text: str, by_name: bool = True) -> str:
    """Replaces `&#233;`, and perhaps `&eacute;`. `html.unescape` drops some characters."""

    def character(match: re.Match[str]) -> str:
        decimal, hexadecimal, name = match.groups()
        if name:
            code = _NAMED_CHARACTERS.get(name, -1) if by_name else -1
        else:
            code = int(decimal) if decimal else int(hexadecimal, 16)
        is_character = 0 <= code <= sys.maxunicode and not 0xD800 <= code <= 0xDFFF
        return chr(code) if is_character else match[0]

    return _REFERENCE.sub(character, text)
