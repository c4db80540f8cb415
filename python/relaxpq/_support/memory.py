"""How much memory there is, and the most that this process has held."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

_SURELY_FITS = 1 << 20


def check_room(shape: tuple[int, int], dtype: np.dtype[Any], advice: str) -> None:
    """Fails at once, where the system would promise the memory and then kill the process."""
    size = math.prod(shape) * dtype.itemsize
    if size > _SURELY_FITS and 0 < _physical_bytes() < size:
        raise MemoryError(
            f"{shape[0]:,} by {shape[1]:,} distances need {size / 2**30:,.1f} GiB: {advice}"
        )


def _physical_bytes() -> int:
    """Zero or less if the system does not tell."""
    if sys.platform == "win32":
        import ctypes

        # MEMORYSTATUSEX: its own size in the first 32 bits, and then the total in the second word.
        status = (ctypes.c_uint64 * 8)(64)
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[1])
    else:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


@contextmanager
def shapes_may_not_fit() -> Iterator[None]:
    """Where an allocation fails, shapely raises its own error with C++'s name for that."""
    try:
        yield
    except Exception as error:
        if type(error).__name__ == "GEOSException" and "bad_alloc" in str(error):
            raise MemoryError("there is not enough memory for the shapes") from None
        raise


def peak_bytes() -> int:
    if sys.platform == "win32":
        import ctypes

        # PROCESS_MEMORY_COUNTERS: two 32-bit fields, then eight sizes, the peak first.
        class Counters(ctypes.Structure):
            _fields_ = (("header", ctypes.c_uint32 * 2), ("sizes", ctypes.c_size_t * 8))

        counters = Counters()
        process = ctypes.c_void_p(-1)
        kernel = ctypes.windll.kernel32
        kernel.K32GetProcessMemoryInfo(process, ctypes.byref(counters), ctypes.sizeof(counters))
        return int(counters.sizes[0])
    else:
        import resource

        try:
            # On Linux, `ru_maxrss` starts from the peak of the parent process.
            with open("/proc/self/status", "rb") as status:
                return next(int(row.split()[1]) << 10 for row in status if row.startswith(b"VmHWM"))
        except (OSError, StopIteration):
            unit = 1 if sys.platform == "darwin" else 1024
            return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
