"""Negative weights: a search of the whole graph from each source, or else Johnson's reweighting."""

import numpy as np

from relaxpq._network.call import Call
from relaxpq._support.aliases import Array

# Reweighting costs about this many searches.
_REWEIGHTING = 3


def ready_to_search(call: Call, sources: Array, needs_paths: bool) -> Call:
    """`call`, reweighted where that pays and changes no distance. Otherwise its plan is "whole"."""
    if not call.network.has_negative_weight:
        return call
    has_floats = call.network.searched._has_float_weights
    if has_floats and not needs_paths:
        # The two ways round alike only from one source.
        return call if len(sources) == 1 and call.limit is None else call.reweighted(sources)
    if len(sources) > _REWEIGHTING and (not has_floats or _has_small_whole_weights(call)):
        try:
            return call.reweighted(sources)
        except OverflowError:
            if not needs_paths:
                raise
    if len(sources) > 1:
        call.refuse_negative_cycle(sources)
    return call


def _has_small_whole_weights(call: Call) -> bool:
    sizes = np.abs(np.asarray(call.network.searched.weights, np.float64))
    return bool((sizes == sizes.round()).all() and sizes.sum(where=sizes < np.inf) < 2**40)
