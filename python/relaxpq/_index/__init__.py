"""The distance index. The calls that take it in place of a graph are in `_routing`."""
