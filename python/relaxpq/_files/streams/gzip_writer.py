"""Writes gzip with no buffer of its own.

After a failed write, `gzip.GzipFile` keeps bytes that Python 3.14 prints a traceback about at exit.
"""

import io
import zlib
from typing import Any, BinaryIO

_WITH_GZIP_HEADER = 16 + zlib.MAX_WBITS


class GzipWriter(io.BufferedIOBase):
    """Closing it ends the stream, and leaves `file` open."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._packer = zlib.compressobj(6, zlib.DEFLATED, _WITH_GZIP_HEADER)

    def writable(self) -> bool:
        return True

    def write(self, data: Any, /) -> int:
        self._file.write(self._packer.compress(data))
        return memoryview(data).nbytes

    def close(self) -> None:
        if not self.closed:
            super().close()
            self._file.write(self._packer.flush())
