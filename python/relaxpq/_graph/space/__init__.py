"""Where a graph is on the Earth, or in the plane."""
