"""Depth-first labels, orders, components and reachability. Weights are ignored."""
