"""What machine this is."""

import platform
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from relaxpq import _core


def _sysctl(name: str) -> str:
    return subprocess.run(["sysctl", "-n", name], capture_output=True, text=True).stdout.strip()


def _processor() -> str:
    with suppress(OSError):
        if sys.platform == "darwin":
            return _sysctl("machdep.cpu.brand_string")
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine()


def _caches() -> dict[str, int]:
    """The bytes at each level, where the system tells."""
    sizes = {}
    with suppress(OSError, ValueError):
        if sys.platform == "darwin":
            names = {"L1": "hw.l1dcachesize", "L2": "hw.l2cachesize", "L3": "hw.l3cachesize"}
            sizes = {level: int(_sysctl(name) or 0) for level, name in names.items()}
        for cache in sorted(Path("/sys/devices/system/cpu/cpu0/cache").glob("index*")):
            level, kind, size = (
                (cache / name).read_text().strip() for name in ("level", "type", "size")
            )
            if kind != "Instruction":
                sizes[f"L{level}"] = int(size.removesuffix("K")) << 10
    return {level: size for level, size in sizes.items() if size}


def describe() -> dict[str, Any]:
    return {
        "processor": _processor(),
        "cores": _core.available_cores(),
        "caches": _caches(),
        "system": f"{platform.system()} {platform.machine()}",
        "Python": platform.python_version(),
        "relaxpq": _core.VERSION,
    }
