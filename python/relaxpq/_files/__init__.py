"""Graph files. `reading.py` and `writing.py` list the formats, and pick one."""
