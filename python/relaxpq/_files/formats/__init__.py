"""A file for each format, with its reader and any writer."""
