"""Makes a closed pipe on standard output a `BrokenPipeError` on every system."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from functools import partial
from typing import Any


class _WindowsOutput:
    """Windows gives `EINVAL`, which from anything but this stream is a real error."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._stream, name)
        if name in ("write", "writelines", "flush"):
            return partial(_write, found)
        return _WindowsOutput(found) if name == "buffer" else found


def _write(method: Any, *data: Any) -> Any:
    try:
        return method(*data)
    except OSError as error:
        if error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, "the pipe is closed") from None
        raise


@contextmanager
def broken_pipes() -> Iterator[None]:
    output: Any = _WindowsOutput(sys.stdout) if sys.platform == "win32" else sys.stdout
    with redirect_stdout(output):
        yield
