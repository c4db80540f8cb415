"""Writes a file whole or not at all."""

import os
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from relaxpq._support import arguments
from relaxpq._support.aliases import FilePath


@contextmanager
def replace_file(path: FilePath) -> Iterator[BinaryIO]:
    """Gives a file that takes the place of `path` only if the block ends well."""
    name = arguments.path(path)
    if os.path.exists(name) and not os.path.isfile(name):
        # A pipe or a device cannot be replaced.
        with open(name, "wb") as stream:
            yield stream
        return
    target = os.path.realpath(name)
    draft = os.path.join(os.path.dirname(target), f".relaxpq-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            with suppress(FileNotFoundError):
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, target)
    except BaseException as error:
        with suppress(OSError):
            # Windows deletes no read-only file, and the draft has the mode of the target.
            os.chmod(draft, stat.S_IWRITE)
        with suppress(OSError):
            os.unlink(draft)
        if isinstance(error, OSError) and error.errno and error.filename in (draft, None):
            raise OSError(error.errno, error.strerror, name) from None
        raise


def _replace(draft: str, target: str) -> None:
    try:
        os.replace(draft, target)
    except PermissionError as error:
        if sys.platform == "win32":
            cause = "Windows cannot replace a file that is read-only, or open or mapped anywhere"
            raise PermissionError(
                error.errno, f"{cause}: close it, or choose another name"
            ) from None
        raise
