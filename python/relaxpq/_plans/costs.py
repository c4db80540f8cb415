"""What each way to search the graph costs, in searches of the whole of it.

Counts do not tell whether a search stops early. So before a plan pays for the reverse, it tries a
few searches, and cuts them off once they have shown enough. Their work is counted, never timed.
"""

import math
from collections.abc import Callable

import numpy as np

from relaxpq import _core
from relaxpq._network.call import Call
from relaxpq._network.ends import Fans, evenly
from relaxpq._plans.plan import BACKWARD, FORWARD, TWO_SIDED, Plan
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import ONE_THREAD

# With fewer edges in all its searches, a call is over before a trial would be.
_TINY = 50_000
# A trial that goes past this stands for searches that are not short.
_LONGEST_TRIAL = 1 / 16
# To check a reverse that is kept, and to make one for a single call.
_CHECKING = 0.125
_REVERSING = 3.0
# A backward search is dearer: its results are turned round, or if floats round, retraced.
_TURNING = 1.25
_RETRACING = 2.0
# With fewer targets for each source, even the worst retracing costs about as much as a search.
_FEWEST_RETRACES_TO_TRY = 8
# With no more leaves than this for each root, two-sided searches are taken on trust.
_LONE = 4
# A pair that costs more than this is not worth a search of its own.
_DEAREST_PAIR = 0.25


def is_tiny(call: Call, searches: int) -> bool:
    return searches * _size(call) < _TINY


def _size(call: Call) -> int:
    return call.network.searched.num_edges + 1


def is_shallow_by_hops(call: Call) -> bool:
    csr = call.network.searched._csr
    return csr.looks_uniform and csr.is_shallow()


def reversing(call: Call) -> float:
    return _CHECKING if call.network.is_kept else _REVERSING


def backward(call: Call, searches: float) -> float:
    """The cost of searches on the reverse. It takes it that floats round, to spare a look."""
    graph = call.network.searched
    may_round = graph._has_float_weights and not graph._csr.looks_uniform
    return reversing(call) + searches * (_RETRACING if may_round else _TURNING)


def sample_size(count: int, most: int = 64) -> int:
    return min(most, max(1, count // 8))


def tried(call: Call, searches: Callable[[], object], budget: float) -> float:
    """Runs `searches`, which must use one thread, and gives their cost: `inf` past `budget`."""
    work = _core.count_work(int(budget * _size(call)), searches)
    return math.inf if work is None else work / _size(call)


def _tried_fans(call: Call, fans: Fans, plan: Plan, budget: float) -> float:
    graph = call.network.searched
    if plan.uses_reverse:
        graph._csr.keep_reverse(call.threads)
    width = graph.num_vertices if fans.leaves is None else len(fans.leaves)
    cells = width if fans.ends is not None else width * len(fans.roots)
    out = np.empty(cells, graph._exact_dtype)
    if plan.is_backward:
        limit = call.search_limit(np.asarray(fans.leaves), one_for_all=True)
    else:
        limit = call.search_limit(fans.roots, one_for_all=plan == TWO_SIDED)

    def searches() -> None:
        _core.fill_fans(graph._csr, fans, plan, [], limit, (out, []), ONE_THREAD)

    return tried(call, searches, budget)


def trial_budget(share: float, other: float) -> float:
    """For a trial of a `share` of some searches, to tell whether all cost more than `other`."""
    return min(share * other, _LONGEST_TRIAL)


def forward_is_cheaper(call: Call, sample: Fans, roots: int, other: float) -> bool:
    """Whether searches from `roots` sources, such as those of `sample`, are short enough."""
    budget = trial_budget(len(sample.roots) / roots, other)
    return _tried_fans(call, sample, FORWARD, budget) <= budget


def retracing_is_dear(call: Call, sources: Array, target: Array, targets_each: float) -> bool:
    """Whether a source's paths to `targets_each` targets cost more to retrace than to search for.

    They do where paths are long beside the graph, or where very many tie.
    """
    if targets_each < _FEWEST_RETRACES_TO_TRY or call.network.has_exact_sums(call.threads):
        return False
    leaves = sources[evenly(len(sources), 2 * int(targets_each))]
    budget = _RETRACING + 2
    return _tried_fans(call, Fans(target, None, leaves), BACKWARD, budget) > budget


def least_two_sided(call: Call, pairs: int) -> float:
    """Each side reads about the square root of the edges, or more."""
    return (0 if call.network.is_kept else _REVERSING) + pairs / math.sqrt(_size(call))


def two_sided_pair(call: Call, sources: Array, targets: Array, most_leaves: int) -> float:
    """The cost of one pair like these. It is `inf` on a deep graph, where little would be saved."""
    if not call.network.searched._csr.is_shallow():
        return math.inf
    least = 1 / math.sqrt(_size(call))
    if most_leaves <= _LONE:
        return least
    count = len(sources)
    fans = Fans(sources, np.arange(1, count + 1, dtype=np.uintp), targets)
    return max(least, _tried_fans(call, fans, TWO_SIDED, count * _DEAREST_PAIR) / count)
