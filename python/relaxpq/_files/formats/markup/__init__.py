"""Formats that nest. A reader takes the bytes, as an `Input`."""
