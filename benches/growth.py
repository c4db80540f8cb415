"""Each call on graphs of two sizes, and under caps on memory. It needs Linux.

First each runs at the larger size under a cap that doubles until it suffices: it must raise
`MemoryError`, and at last give the same answer as with no cap. Then it prints the time and the peak
memory at the larger size, and how many times the smaller's those are.
"""

import argparse
import ctypes
import faulthandler
import os
import resource
import sys
import time
import traceback
from pathlib import Path

from calls import Call, are_equal, calls
from memory import status

LEAST_CAP = 64 << 10
LEAST_PEAK = 4 << 20
"""Less than this may fit in the gaps of the heap, and cannot be measured."""
MOST_GROWTH = 40
"""Linear would be 10, and caches add to that. Quadratic would be 100."""
NEVER_CAPPED = {"read a GeoPackage"}
"""GDAL crashes where an allocation fails."""
THRESHOLD = "MALLOC_MMAP_THRESHOLD_"


def status_bytes(field: str) -> int:
    return status(field) << 10


def measure(call: Call) -> tuple[float, int]:
    """The seconds of the faster of two calls, and the most that either added to the memory."""
    # Otherwise a small call fits in what was freed before it, and seems to take nothing.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = status_bytes("VmRSS")
    times = []
    for _ in range(2):
        started = time.perf_counter()
        call(2)
        times.append(time.perf_counter() - started)
    return min(times), max(status_bytes("VmHWM") - before, LEAST_PEAK)


def refusals(call: Call) -> int:
    refused = 0
    while True:
        cap = status_bytes("VmData") + (LEAST_CAP << refused)
        resource.setrlimit(resource.RLIMIT_DATA, (cap, resource.RLIM_INFINITY))
        try:
            found = call(2)
            break
        except MemoryError:
            refused += 1
        finally:
            resource.setrlimit(resource.RLIMIT_DATA, (resource.RLIM_INFINITY,) * 2)
    if not are_equal(found, call(2)):
        raise AssertionError("the answer under a cap is wrong")
    return refused


def cold_refusals(name: str, call: Call) -> int:
    """In a child, so that no call has left scratch memory for this one."""
    if not (child := os.fork()):
        try:
            faulthandler.enable()
            os._exit(refusals(call))
        except BaseException:
            traceback.print_exc()
        os.abort()
    if (code := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) < 0:
        sys.exit(f"{name} failed under a cap")
    return code


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, default=100_000, help="default: %(default)s")
    vertices = parser.parse_args().vertices
    if THRESHOLD not in os.environ:
        # A fixed threshold keeps freed memory from staying with the process.
        os.execve(sys.executable, [sys.executable, *sys.argv], {**os.environ, THRESHOLD: "65536"})
    small = calls(vertices)
    large = calls(10 * vertices)
    capped = (name for name in large if name not in NEVER_CAPPED)
    refused = {name: cold_refusals(name, large[name]) for name in capped}
    too_steep = []
    print("| | Time | Peak memory | Caps that refused it |\n|---|---|---|---|")
    for name in small:
        seconds, peak = measure(small[name])
        more_seconds, more_peak = measure(large[name])
        time_cell = f"{more_seconds:.3g} s, {more_seconds / seconds:.0f}×"
        memory_cell = f"{more_peak >> 20} MiB, {more_peak / peak:.0f}×"
        print(
            f"| {name} | {time_cell} | {memory_cell} | {refused.get(name, 'not tried')} |",
            flush=True,
        )
        if max(more_seconds / seconds, more_peak / peak) > MOST_GROWTH:
            too_steep.append(name)
    if too_steep:
        sys.exit(f"these grew too fast: {', '.join(too_steep)}")
    if not any(refused.values()):
        sys.exit("no cap was reached")


if __name__ == "__main__":
    main()
