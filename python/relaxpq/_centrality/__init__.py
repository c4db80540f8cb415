"""Betweenness and closeness."""
