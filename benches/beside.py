"""Times a statement in another interpreter, such as one that has an earlier release installed."""

import pickle
import subprocess
import sys
from typing import Any

from harness import Entry

_SERVER = """
import pickle, sys, time
import numpy as np, relaxpq as rq
names = {"np": np, "rq": rq}
while True:
    try:
        code, repeats = pickle.load(sys.stdin.buffer)
    except EOFError:
        break
    if not repeats:
        exec(code, names)
        continue
    call = eval("lambda: " + code, names)
    started = time.perf_counter()
    for _ in range(repeats):
        result = call()
    pickle.dump((time.perf_counter() - started, result), sys.stdout.buffer)
    sys.stdout.flush()
    del result
"""


class Interpreter:
    def __init__(self, python: str = sys.executable) -> None:
        pipe = subprocess.PIPE
        self._process = subprocess.Popen([python, "-c", _SERVER], stdin=pipe, stdout=pipe)

    def run(self, statements: str, repeats: int = 0) -> None:
        pickle.dump((statements, repeats), self._process.stdin)
        self._process.stdin.flush()

    def entry(self, expression: str, repeats: int = 1) -> Entry:
        """Its time is for all the repeats."""

        def call() -> Any:
            self.run(expression, repeats)
            return pickle.load(self._process.stdout)

        return Entry(call, lambda found: found[1], lambda found: found[0])

    def self_timed(self, expression: str) -> Entry:
        """For an expression that gives its own seconds, and its answer."""
        return Entry(self.entry(expression).call, lambda it: it[1][1], lambda it: it[1][0])
