"""Bytes and lines in and out, whatever the format."""
