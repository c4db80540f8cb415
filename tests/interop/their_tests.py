"""Runs another project's tests against us."""

import os
import re
import subprocess
import sys
from pathlib import Path


def run_their_tests(paths, folder, **environment):
    """`counting.py` swaps our functions in, and prints how often each was called."""
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "counting",
        "-p",
        "no:cacheprovider",
        "-c",
        os.devnull,
    ]
    search_path = os.pathsep.join([str(Path(__file__).parent), os.environ.get("PYTHONPATH", "")])
    settings = {**os.environ, "PYTHONPATH": search_path, **environment}
    done = subprocess.run(
        [*command, *paths], cwd=folder, env=settings, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-2000:]
    return {
        name: int(count) for name, count in re.findall(r"^answered (\w+) (\d+)$", done.stdout, re.M)
    }
