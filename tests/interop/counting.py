"""A pytest plugin for other projects' tests. It counts the calls that we really answer."""

import functools
import os
from collections import Counter

answered = Counter()


def counted(function):
    @functools.wraps(function)
    def wrapper(*args, **kwargs):
        result = function(*args, **kwargs)
        answered[function.__name__] += 1
        return result

    return wrapper


def pytest_configure(config):
    if os.environ["COUNT"] == "scipy":
        from scipy.sparse import csgraph as home

        from relaxpq import csgraph as ours

        names = ["dijkstra", "bellman_ford", "johnson", "shortest_path", "yen"]
        names = [name for name in names if hasattr(home, name)]
        config.addinivalue_line("markers", "thread_unsafe")
    else:
        from _relaxpq_backend_info import FUNCTIONS

        from relaxpq._interop import networkx_backend as home

        ours, names = home, FUNCTIONS.split()
    for name in names:
        setattr(home, name, counted(getattr(ours, name)))


def pytest_collection_modifyitems(items):
    items[:] = [item for item in items if item.name not in os.environ.get("LEAVE_OUT", "").split()]


def pytest_terminal_summary(terminalreporter):
    for name, count in answered.items():
        terminalreporter.write_line(f"answered {name} {count}")
