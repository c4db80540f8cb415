"""The ways in from other libraries' graphs, and from grids."""
