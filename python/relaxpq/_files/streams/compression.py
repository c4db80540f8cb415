"""Opens a file or standard input, and undoes its compression, which is told by content."""

import bz2
import io
import lzma
import os
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, BinaryIO, NamedTuple

from relaxpq import _core
from relaxpq._support import arguments
from relaxpq._support.aliases import FilePath
from relaxpq._support.errors import FormatError
from relaxpq._support.extras import require

STANDARD_INPUT: Any = object()
"""Stands for a path."""

PIECE = 1 << 20
_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zstd", ".zip")
_CUT_SHORT = "the compressed data is cut short"


@dataclass
class Input:
    name: str
    suffix: str
    """In lower case, without that of the compression."""
    compression: str | None
    is_regular_file: bool
    head: bytes
    """The first piece. It is shorter than `PIECE` only if nothing follows."""
    rest: Iterator[bytes]
    """It raises a `FormatError` where the data is damaged."""
    plain_file: BinaryIO | None = None
    """The open file, if the pieces are its bytes and any part of it can be read."""
    position: Callable[[], int] = int
    """How much of a regular file has been read, before any decompression."""

    def whole(self) -> bytes:
        return b"".join([self.head, *self.rest])

    def seekable(self) -> Any:
        """For another library's reader: the file's name if that will do, or else its bytes."""
        is_plain = self.is_regular_file and not self.compression
        return self.name if is_plain else io.BytesIO(self.whole())


class Suffixes(NamedTuple):
    format: str
    compression: str


def split_suffixes(name: str) -> Suffixes:
    stem, last = os.path.splitext(name.lower())
    return Suffixes(os.path.splitext(stem)[1], last) if last in _SUFFIXES else Suffixes(last, "")


@contextmanager
def open_input(path: FilePath) -> Iterator[Input]:
    """Any `FormatError` in the block gets the file's name."""
    with ExitStack() as stack:
        stream: Any
        if path is STANDARD_INPUT:
            name = "standard input"
            stream = sys.stdin.buffer
        else:
            name = arguments.path(path)
            stream = stack.enter_context(open(name, "rb"))
        try:
            compression, inner_name, parts = _unpack(stream, stack)
            pieces = _in_pieces(parts)
            regular = path is not STANDARD_INPUT and os.path.isfile(name)
            suffix = split_suffixes(inner_name or name).format
            plain = stream if regular and not compression and not inner_name else None
            yield Input(
                name, suffix, compression, regular, next(pieces, b""), pieces, plain, stream.tell
            )
        except FormatError as error:
            error.path = error.path or name
            raise


def _in_pieces(parts: Iterator[bytes]) -> Iterator[bytes]:
    held: list[bytes] = []
    size = 0
    try:
        for part in parts:
            held.append(part)
            size += len(part)
            if size >= PIECE:
                yield b"".join(held)
                held = []
                size = 0
    except FormatError:
        # The text before the damage says on which line it is.
        if size:
            yield b"".join(held)
        raise
    if size:
        yield b"".join(held)


def _unpack(stream: Any, stack: ExitStack) -> tuple[str | None, str | None, Iterator[bytes]]:
    start = stream.read(10)

    def raw(size: int) -> Iterator[bytes]:
        yield start
        yield from iter(partial(stream.read, size), b"")

    if start.startswith(b"\x1f\x8b"):
        return "gzip", None, _gunzip(raw(1 << 16))
    if start.startswith(b"BZh") and start[4:] in (b"1AY&SY", b"\x17rE8P\x90"):
        return "bzip2", None, _decompress(raw(1 << 16), bz2.BZ2Decompressor)
    if start.startswith(b"\xfd7zXZ\0"):
        return "xz", None, _decompress(raw(1 << 16), lzma.LZMADecompressor)
    if start.startswith(b"\x28\xb5\x2f\xfd") or start[1:4] == b"\x2a\x4d\x18":
        module = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
        zstd = require(module, "Reading zstd", package="backports.zstd")
        return "zstd", None, _decompress(raw(1 << 16), zstd.ZstdDecompressor)
    if start.startswith(b"PK\x03\x04"):
        return _unzip(stream if stream.seekable() else io.BytesIO(start + stream.read()), stack)
    return None, None, raw(PIECE)


def _gunzip(chunks: Iterator[bytes]) -> Iterator[bytes]:
    member: _core.Gunzip | None = None
    for chunk in chunks:
        text = b""
        # Zeros may pad the end of a member, and a full piece may have more behind it.
        while (chunk := chunk if member else chunk.lstrip(b"\0")) or (
            member and len(text) == PIECE
        ):
            member = member or _core.Gunzip()
            text, used, ended = member.feed(chunk, PIECE)
            yield text
            if ended is None:
                raise FormatError("the compressed data is damaged")
            chunk = chunk[used:]
            member = None if ended else member
    if member:
        raise FormatError(_CUT_SHORT)


def _decompress(chunks: Iterator[bytes], new_decompressor: Callable[[], Any]) -> Iterator[bytes]:
    member = None
    for chunk in chunks:
        while (chunk := chunk if member else chunk.lstrip(b"\0")) or (
            member and not member.needs_input
        ):
            member = member or new_decompressor()
            try:
                text = member.decompress(chunk, PIECE)
            except MemoryError:
                raise
            except Exception as error:
                raise FormatError(f"the compressed data is damaged ({error})") from None
            yield text
            chunk, member = (member.unused_data, None) if member.eof else (b"", member)
    if member:
        raise FormatError(_CUT_SHORT)


ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


def shapefile_members(names: list[str]) -> list[str]:
    return [it for it in names if it.lower().endswith(".shp") and not it.startswith("__MACOSX/")]


def _unzip(stream: Any, stack: ExitStack) -> tuple[str | None, str | None, Iterator[bytes]]:
    try:
        archive = stack.enter_context(zipfile.ZipFile(stream))
    except ZIP_ERRORS as error:
        raise FormatError(f"the zip file is damaged or cut short ({error})") from None
    litter = ("/", ".DS_Store")
    names = [n for n in archive.namelist() if not (n.endswith(litter) or n.startswith("__MACOSX/"))]
    if names and all(name.endswith(".npy") for name in names):
        stream.seek(0)
        return None, "arrays.npz", iter(partial(stream.read, PIECE), b"")
    if shapefile_members(names):
        stream.seek(0)
        return None, "layers.shp", iter(partial(stream.read, PIECE), b"")
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise FormatError("this is an office document: save the table as CSV")
    if len(names) != 1:
        raise FormatError(
            f"the zip file must hold one file, not {len(names)}: {', '.join(names[:5])}"
        )

    def parts() -> Iterator[bytes]:
        try:
            with archive.open(names[0]) as member:
                yield from iter(partial(member.read, PIECE), b"")
        except ZIP_ERRORS as error:
            raise FormatError(f"the zip file cannot be read ({error})") from None

    return "zip", names[0], parts()
