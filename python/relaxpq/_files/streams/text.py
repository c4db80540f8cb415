"""Serves a file as UTF-8 lines, however it was saved."""

import codecs
import dataclasses
import itertools
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import numpy as np

from relaxpq._files.streams.compression import PIECE, Input, open_input
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array, FilePath
from relaxpq._support.errors import FormatError

_SAMPLE = 1 << 16
_SAMPLE_LINES = 400
_MAX_HEADER_LINE = 1 << 24
_LINE_END = re.compile(rb"\r\n?|\n")
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


class StoredRest(NamedTuple):
    """The bytes of an open file that are yet to be read."""

    descriptor: int
    start: int
    size: int


class TextFile:
    """Header lines are read here, one by one, and the core takes the rest."""

    def __init__(self, raw: Input, encoding: str | None) -> None:
        self.input = raw
        self.is_short = len(raw.head) < PIECE
        self.line = 0
        """The number of lines that `read_line` has given."""
        if encoding is not None:
            try:
                b"".decode(arguments.text("encoding", encoding)), "".encode(encoding)
            except (LookupError, UnicodeError):
                raise ValueError(f"encoding {encoding!r} is not a known text encoding") from None
        encoding = encoding or _wide_encoding(raw.head)
        self.encoding = encoding or "utf-8"
        self._pieces = _utf8_pieces(itertools.chain([raw.head], raw.rest), encoding)
        self._buffer = b""
        self._at = 0
        self._damage: str | None = None
        self._plain_file = None if encoding or self.is_short else raw.plain_file
        self._size = os.fstat(self._plain_file.fileno()).st_size if self._plain_file else 0
        self._served = len(codecs.BOM_UTF8) if raw.head.startswith(codecs.BOM_UTF8) else 0
        """Where in a plain file the next piece starts."""

    def _next_piece(self) -> bytes:
        try:
            piece = next(self._pieces, b"")
        except FormatError as error:
            # Reported only after the text before it, whose lines say where it is.
            self._damage = error.args[0]
            return b""
        self._served += len(piece)
        return piece

    def _fill(self) -> bool:
        piece = self._next_piece()
        self._buffer = self._buffer[self._at :] + piece
        self._at = 0
        return bool(piece)

    def read_piece(self) -> bytes | str:
        """More text; at the end nothing, or a message that says why no more can be read."""
        piece = self._buffer[self._at :] or self._next_piece()
        self._buffer = b""
        self._at = 0
        return piece or self._damage or b""

    def _position(self) -> int:
        return self._served - (len(self._buffer) - self._at)

    def stored_rest(self) -> StoredRest | None:
        """Where the core's threads can read the rest for themselves, if it needs no conversion."""
        if self._plain_file is None:
            return None
        start = self._position()
        return StoredRest(self._plain_file.fileno(), start, max(self._size - start, 0))

    def skip(self, count: int) -> None:
        """Passes bytes of the `stored_rest`."""
        file = self._plain_file
        assert file is not None
        self._served = file.seek(self._position() + count)
        self._buffer = b""
        self._at = 0
        self._pieces = iter(partial(file.read, PIECE), b"")
        if os.fstat(file.fileno()).st_size < self._size:
            self._pieces = iter(())
            self._damage = "the file was cut short while it was being read"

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
                stop = len(self._buffer.rstrip(b"\r"))
                after = len(self._buffer)
                break
        line = self._buffer[self._at : stop]
        self._at = after
        self.line += 1
        return decoded(line)

    def peek_lines(self) -> list[str]:
        """The next few hundred lines, without using them up. Only a very long one may be cut."""
        if len(self._buffer) - self._at < _SAMPLE:
            self._fill()
        if self._damage and not self._buffer:
            raise self.error(self._damage, self.line + 1)
        start = self._buffer[self._at : self._at + _SAMPLE]
        lines = start.splitlines()
        if len(start) == _SAMPLE and len(lines) > 1:
            lines.pop()
        return [decoded(line) for line in lines[:_SAMPLE_LINES]]

    @classmethod
    def preview(cls, raw: Input, encoding: str | None) -> list[str]:
        """The first lines, with `raw` left as it is."""
        return cls(dataclasses.replace(raw, rest=iter(())), encoding).peek_lines()

    def skip_comments(self, pattern: str) -> list[str]:
        """Passes the lines that start with `pattern`, and gives them."""
        skipped: list[str] = []
        while True:
            lines = self.peek_lines()
            count = next(
                (at for at, line in enumerate(lines) if not re.match(pattern, line)), len(lines)
            )
            skipped += [self.read_line() or "" for _ in range(count)]
            if count < len(lines) or not lines:
                return skipped

    def blank_out(self, character: bytes) -> None:
        self._plain_file = None
        self._buffer = self._buffer.replace(character, b" ")
        self._pieces = (piece.replace(character, b" ") for piece in self._pieces)

    def read_numbers(self) -> Array:
        """The rest of a file that has only numbers and comments. This is not fast."""
        values: list[float] = []
        while (line := self.read_line()) is not None:
            for field in re.split("[#%]", line, maxsplit=1)[0].split():
                try:
                    values.append(int(field) if field.lstrip("+-").isdigit() else float(field))
                except ValueError:
                    values.append(np.nan)
                if not -np.inf < values[-1] or (
                    isinstance(values[-1], int) and abs(values[-1]) >> 63
                ):
                    raise self.error(f"expected a number, found {field[:40]!r}")
        return arrays.numbers("the numbers", values)

    def error(self, message: str, line: int | None = None) -> FormatError:
        return FormatError(message, line or max(self.line, 1))


@contextmanager
def open_text(path: FilePath, encoding: str | None = None) -> Iterator[TextFile]:
    with open_input(path) as raw:
        yield TextFile(raw, encoding)


def decoded(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def _utf8_pieces(pieces: Iterator[bytes], encoding: str | None) -> Iterator[bytes]:
    piece = next(pieces, b"")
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
            piece = next(pieces, b"")
            mark = ""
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
