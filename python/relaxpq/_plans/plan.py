"""A plan, as a plain value."""

from typing import Literal, NamedTuple

Method = Literal[
    "search", "bit-parallel", "whole", "two-sided", "climbs", "table", "sweeps", "retraced"
]


class Plan(NamedTuple):
    """How some paths are found. On the graph, all plans for paths give the same distances.

    On the graph, the method is one of:

    - "search": one from each root, which stops at its last leaf;
    - "bit-parallel": one by hops, for up to 256 roots;
    - "whole": that of `shortest_paths` from each root, for negative weights or by hops;
    - "two-sided": one from both ends of each path.

    On an index, it is one of:

    - "climbs": one from each end of each path, or for `nearest` from each source and target;
    - "table": one climb from each source and each target;
    - "sweeps": a pass over all vertices for up to eight roots;
    - "retraced": a sweep for each root, whose paths are added up again as climbs would add them.
    """

    method: Method
    is_backward: bool = False
    """Whether the roots are the targets, and the leaves the sources."""

    @property
    def uses_index(self) -> bool:
        return self.method in ("climbs", "table", "sweeps", "retraced")

    @property
    def uses_reverse(self) -> bool:
        return self.method == "two-sided" or (self.is_backward and not self.uses_index)


FORWARD = Plan("search")
BACKWARD = Plan("search", is_backward=True)
WHOLE = Plan("whole")
TWO_SIDED = Plan("two-sided")
