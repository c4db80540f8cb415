"""Answers as geometries."""
