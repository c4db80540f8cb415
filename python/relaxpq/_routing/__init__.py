"""Shortest paths for many sources, and between pairs of vertices."""
