"""Formats with a record on each line. A reader takes a `TextFile`."""
