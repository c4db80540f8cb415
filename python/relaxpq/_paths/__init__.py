"""Shortest paths from one source, their results, and the relaxed queue."""
