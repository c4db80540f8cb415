"""The memory that one call takes, measured on Linux in a process of its own."""

import pickle
import subprocess
import sys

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


def peak_bytes(call: str, **given: object) -> int:
    """How far the expression `call` raises the peak, with `given` as its variables."""
    command = [sys.executable, "-c", _MEASURE, call]
    return 1024 * int(subprocess.check_output(command, input=pickle.dumps(given)))
