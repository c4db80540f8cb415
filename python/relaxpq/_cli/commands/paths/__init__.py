"""The commands that search a graph or its index."""
