"""Each call on graphs of two sizes, and under caps on memory. It needs Linux.

For each it prints the time and the peak memory at the larger size, and how many times the smaller's
those are. Then it runs under caps round its peak: it must give the same answer or `MemoryError`.
"""

import argparse
import os
import re
import resource
import sys
import time
from pathlib import Path

from calls import Call, are_equal, calls

CAPS = [0, 0.1, 0.25, 0.5, 0.75, 1, 2]
"""As shares of the call's peak."""
MOST_GROWTH = 40
"""Linear would be 10, and caches add to that. Quadratic would be 100."""
THRESHOLD = "MALLOC_MMAP_THRESHOLD_"


def status_bytes(field: str) -> int:
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) << 10


def measure(call: Call) -> tuple[float, int]:
    """The seconds of the faster of two calls, and the most that either added to the memory."""
    Path("/proc/self/clear_refs").write_text("5")
    before, times = status_bytes("VmRSS"), []
    for _ in range(2):
        started = time.perf_counter()
        call(2)
        times.append(time.perf_counter() - started)
    return min(times), max(status_bytes("VmHWM") - before, 1 << 20)


def refusals(name: str, call: Call, peak: int) -> int:
    right, refused = call(2), 0
    for share in CAPS:
        cap = status_bytes("VmData") + int(share * peak)
        resource.setrlimit(resource.RLIMIT_DATA, (cap, resource.RLIM_INFINITY))
        try:
            found = call(2)
        except MemoryError:
            found, refused = None, refused + 1
        finally:
            resource.setrlimit(resource.RLIMIT_DATA, (resource.RLIM_INFINITY,) * 2)
        if not are_equal(call(2) if found is None else found, right):
            sys.exit(f"{name} is wrong under or after a cap of {share} times its peak")
    return refused


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, default=100_000, help="default: %(default)s")
    vertices = parser.parse_args().vertices
    if THRESHOLD not in os.environ:
        # A fixed threshold keeps freed memory from staying with the process.
        os.execve(sys.executable, [sys.executable, *sys.argv], {**os.environ, THRESHOLD: "65536"})
    small, large = calls(vertices), calls(10 * vertices)
    print(f"| | Time | Peak memory | Refused, of {len(CAPS)} caps |\n|---|---|---|---|")
    refused, too_steep = 0, []
    for name in small:
        (seconds, peak), (more_seconds, more_peak) = measure(small[name]), measure(large[name])
        time_cell = f"{more_seconds:.3g} s, {more_seconds / seconds:.0f}×"
        memory_cell = f"{more_peak >> 20} MiB, {more_peak / peak:.0f}×"
        refused += (count := refusals(name, small[name], peak))
        print(f"| {name} | {time_cell} | {memory_cell} | {count} |", flush=True)
        if max(more_seconds / seconds, more_peak / peak) > MOST_GROWTH:
            too_steep.append(name)
    if too_steep:
        sys.exit(f"these grew too fast: {', '.join(too_steep)}")
    if not refused:
        sys.exit("no cap was reached")


if __name__ == "__main__":
    main()
