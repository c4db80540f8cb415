"""Formats that nest. A parser takes a `TextFile`, and gives a `Listing`."""
