"""The memory of this process, and of one call in a process of its own. It needs Linux."""

import ctypes
import pickle
import re
import subprocess
import sys
from pathlib import Path

_MEASURE = """
import ctypes, pickle, re, sys
import relaxpq as rq

def kibibytes(field):
    return int(re.search(field + r":\\s*(\\d+)", open("/proc/self/status").read())[1])

given = pickle.load(sys.stdin.buffer)
ctypes.CDLL(None).malloc_trim(0)
with open("/proc/self/clear_refs", "w") as peak:
    peak.write("5")
before = kibibytes("VmRSS")
result = eval(sys.argv[1], {"rq": rq, **given})
print(kibibytes("VmHWM") - before)
"""


def status(field: str) -> int:
    """A number from the kernel's account of this process. Sizes are in KiB."""
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def peak_bytes(call: str, **given: object) -> int:
    """How far the expression `call` raises the peak, with `given` as its variables."""
    command = [sys.executable, "-c", _MEASURE, call]
    return 1024 * int(subprocess.check_output(command, input=pickle.dumps(given)))


_MALLINFO = "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost"


class _HeapFacts(ctypes.Structure):
    _fields_ = tuple((name, ctypes.c_size_t) for name in _MALLINFO.split())


def heap_in_use() -> int:
    """The bytes that glibc has handed out, and not had back."""
    read = ctypes.CDLL(None).mallinfo2
    read.restype = _HeapFacts
    facts = read()
    return facts.uordblks + facts.hblkhd


def give_back_free_pages() -> None:
    ctypes.CDLL(None).malloc_trim(0)
