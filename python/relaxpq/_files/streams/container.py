"""The layout that `.rpq` graphs and saved indexes share: a header, then checksummed arrays."""

import json
import mmap
import os
import struct
import sys
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._files.streams.atomic import replace_file
from relaxpq._support import arguments
from relaxpq._support.aliases import Array, FilePath
from relaxpq._support.arguments import Threads
from relaxpq._support.errors import FormatError


class Kind(NamedTuple):
    magic: bytes
    version: int
    """The newest that can be read. A file is written in the oldest that holds it."""
    name: str


GRAPH = Kind(b"\x89RPQ\r\n\x1a\n", 3, "graph")
INDEX = Kind(b"\x89RPI\r\n\x1a\n", 1, "reachability index")
DISTANCE_INDEX = Kind(b"\x89RPD\r\n\x1a\n", 2, "distance index")

# The magic, the version, and the length and CRC-32 of the JSON that follows.
_START = struct.Struct("<8sIII")
_ALIGNMENT = 64
_DTYPES = ("|u1", "<u2", "<i4", "<u4", "<i8", "<u8", "<f4", "<f8")
_PIECE = 1 << 24

Contents = tuple[dict[str, Any], dict[str, Array]]


def _padding(size: int) -> bytes:
    return bytes(-size % _ALIGNMENT)


def _empty_bytes(size: int) -> Array:
    """They start on a cache line."""
    room = np.empty(size + _ALIGNMENT, np.uint8)
    start = -room.ctypes.data % _ALIGNMENT
    return room[start : start + size]


def aligned(array: Array) -> Array:
    if array.ctypes.data % _ALIGNMENT == 0:
        return array
    copy = _empty_bytes(array.nbytes).view(array.dtype)
    copy[:] = array
    return copy


def write(
    path: FilePath, kind: Kind, facts: Mapping[str, Any], arrays: Mapping[str, Array]
) -> None:
    with replace_file(path) as file:
        dump(file, kind, facts, arrays)


def dump(file: BinaryIO, kind: Kind, facts: Mapping[str, Any], arrays: Mapping[str, Array]) -> None:
    threads = arguments.threads()
    entries = []
    sections = []
    for name, array in arrays.items():
        stored = np.ascontiguousarray(array, array.dtype.newbyteorder("<")).reshape(-1)
        sections.append(stored.view(np.uint8))
        entries.append([name, stored.dtype.str, stored.size, _core.checksum(sections[-1], threads)])
    header = json.dumps({"facts": facts, "arrays": entries}).encode()
    header += b" " * len(_padding(_START.size + len(header)))
    file.write(_START.pack(kind.magic, kind.version, len(header), zlib.crc32(header)) + header)
    for section in sections:
        for start in range(0, section.size, _PIECE):
            file.write(section[start : start + _PIECE].data)
        file.write(_padding(section.size))


@contextmanager
def read(path: FilePath, kind: Kind, threads: Threads, *, mapped: bool) -> Iterator[Contents]:
    """Whatever the block finds amiss in the contents is reported as damage to the file."""
    name = arguments.path(path)
    with open(name, "rb") as file:
        size = os.fstat(file.fileno()).st_size
        # Windows can neither replace nor delete a file while it is mapped.
        if mapped and size and sys.platform != "win32":
            data = np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.uint8)
        else:
            data = _empty_bytes(size)
            data = data[: file.readinto(data.data)]
            if mapped:
                data.flags.writeable = False
    with unpack(data, kind, threads, name) as contents:
        yield contents


@contextmanager
def unpack(
    data: Array, kind: Kind, threads: Threads, name: str | None = None
) -> Iterator[Contents]:
    start = data[: _START.size].tobytes()
    if not start.startswith(kind.magic):
        other = next((k for k in (GRAPH, INDEX, DISTANCE_INDEX) if start.startswith(k.magic)), None)
        found = f"a relaxpq {other.name}, not a" if other else "not a relaxpq"
        raise FormatError(f"this is {found} {kind.name}", path=name)
    with damage_to(kind, name):
        _, version, length, checksum = _START.unpack(start.ljust(_START.size, b"\0"))
        if version > kind.version:
            raise FormatError(
                f"this {kind.name} has format version {version}, and this release reads up to "
                f"{kind.version}: upgrade relaxpq",
                path=name,
            )
        header = data[_START.size : _START.size + length].tobytes()
        if len(start) < _START.size or len(header) < length:
            raise ValueError("it is cut short")
        if not version or zlib.crc32(header) != checksum:
            raise ValueError("its header fails its checksum")
        listing = json.loads(header)
        yield listing["facts"], _arrays(data[_START.size + length :], listing["arrays"], threads)


@contextmanager
def damage_to(kind: Kind, name: str | None) -> Iterator[None]:
    """Reports whatever the block finds amiss as damage to the file."""
    try:
        yield
    except FormatError:
        raise
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError) as error:
        raise FormatError(f"the {kind.name} is damaged: {error}", path=name) from None


def _arrays(data: Array, entries: list[Any], threads: Threads) -> dict[str, Array]:
    arrays = {}
    for name, dtype, count, checksum in entries:
        if dtype not in _DTYPES or not isinstance(count, int) or count < 0:
            raise ValueError(f"{name!r} has an impossible type or length")
        size = count * np.dtype(dtype).itemsize
        end = size + len(_padding(size))
        if end > data.size:
            raise ValueError("it is cut short")
        if _core.checksum(data[:size], threads) != checksum or data[size:end].any():
            raise ValueError(f"its array {name!r} fails its checksum")
        arrays[name] = np.require(data[:size].view(dtype), np.dtype(dtype).newbyteorder("="), ["A"])
        data = data[end:]
    if data.size:
        raise ValueError(f"{data.size} bytes follow its end")
    return arrays
