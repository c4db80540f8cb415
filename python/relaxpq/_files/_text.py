"""Opens a file however it was saved, and serves it as UTF-8."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from .. import _arguments
from .._errors import FormatError

Path = str | os.PathLike[str]

STANDARD_INPUT: Any = object()
"""Stands for a path."""

_PIECE = 1 << 20
_MAX_HEADER_LINE = 1 << 24
_LINE_END = re.compile(rb"\r\n?|\n")
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


class TextFile:
    """Header lines are read here, one by one, and the core takes the rest in pieces."""

    def __init__(self, stream: io.BufferedIOBase, encoding: str | None) -> None:
        self.line = 0
        """The number of lines that `read_line` has given."""
        self._pieces = _utf8_pieces(_raw_pieces(stream), encoding)
        self._buffer, self._at = b"", 0
        self._damage: str | None = None

    def _next_piece(self) -> bytes:
        try:
            return next(self._pieces, b"")
        except FormatError as error:
            # Reported only after the text before it, whose lines say where it is.
            self._damage = error.args[0]
            return b""

    def _fill(self) -> bool:
        piece = self._next_piece()
        self._buffer, self._at = self._buffer[self._at :] + piece, 0
        return bool(piece)

    def read_piece(self) -> bytes | str:
        """More text; at the end nothing, or a message that says why no more can be read."""
        piece = self._buffer[self._at :] or self._next_piece()
        self._buffer, self._at = b"", 0
        return piece or self._damage or b""

    def read_line(self) -> str | None:
        while True:
            end = _LINE_END.search(self._buffer, self._at)
            # A carriage return that comes last may be half of a line end.
            if end and (end.end() < len(self._buffer) or end.group() != b"\r"):
                stop, after = end.span()
                break
            if len(self._buffer) - self._at > _MAX_HEADER_LINE:
                raise self.error("the line is longer than 16 MiB", self.line + 1)
            if not self._fill():
                if self._damage:
                    raise self.error(self._damage, self.line + 1)
                if not self._buffer:
                    return None
                stop, after = len(self._buffer.rstrip(b"\r")), len(self._buffer)
                break
        line, self._at = self._buffer[self._at : stop], after
        self.line += 1
        return line.decode(errors="replace")

    def peek_lines(self) -> list[str]:
        """The next lines, some kilobytes of them, without using them up. The last may be cut."""
        if len(self._buffer) - self._at < 1 << 16:
            self._fill()
        if self._damage and not self._buffer:
            raise self.error(self._damage, self.line + 1)
        start = self._buffer[self._at : self._at + (1 << 16)]
        return [line.decode(errors="replace") for line in start.splitlines()]

    def error(self, message: str, line: int | None = None) -> FormatError:
        return FormatError(message, line or max(self.line, 1))


@contextmanager
def open_text(path: Path, encoding: str | None = None) -> Iterator[TextFile]:
    """Any `FormatError` in the block gets the file's name."""
    if encoding is not None:
        try:
            b"".decode(_arguments.text("encoding", encoding)), "".encode(encoding)
        except LookupError:
            raise ValueError(f"encoding {encoding!r} is not a known text encoding") from None
    with ExitStack() as stack:
        stream: Any
        if path is STANDARD_INPUT:
            name, stream = "standard input", sys.stdin.buffer
        elif isinstance(path, str | bytes | os.PathLike):
            name, stream = os.fsdecode(path), stack.enter_context(open(path, "rb"))
        else:
            raise _arguments.wrong_type("path", "a string or a path", path)
        if stream.peek(2).startswith(b"\x1f\x8b"):
            stream = stack.enter_context(gzip.GzipFile(fileobj=stream))
        try:
            yield TextFile(stream, encoding)
        except FormatError as error:
            error.path = error.path or name
            raise


def _raw_pieces(stream: io.BufferedIOBase) -> Iterator[bytes]:
    parts: list[bytes] = []
    size = 0
    try:
        # Unlike `read`, `read1` loses nothing that came before a fault.
        while part := stream.read1(_PIECE):
            parts.append(part)
            size += len(part)
            if size >= _PIECE:
                yield b"".join(parts)
                parts, size = [], 0
        damage = None
    except EOFError:
        damage = "the compressed data is cut short"
    except (zlib.error, gzip.BadGzipFile) as error:
        damage = f"the compressed data is damaged ({error})"
    if parts:
        yield b"".join(parts)
    if damage:
        raise FormatError(damage)


def _utf8_pieces(pieces: Iterator[bytes], encoding: str | None) -> Iterator[bytes]:
    piece = next(pieces, b"")
    encoding = encoding or _wide_encoding(piece)
    if encoding is None:
        yield piece.removeprefix(codecs.BOM_UTF8)
        yield from pieces
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    mark = "\ufeff"
    try:
        while piece:
            if text := decoder.decode(piece).removeprefix(mark):
                yield text.encode(errors="replace")
            piece, mark = next(pieces, b""), ""
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError) and error.start:
            readable = error.object[: error.start].decode(error.encoding, errors="replace")
            yield readable.removeprefix(mark).encode()
        raise FormatError(f"the text is not valid {encoding}") from None


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zero bytes that go with ASCII characters."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    zeros = "".join("x" if byte else "0" for byte in start[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros)
