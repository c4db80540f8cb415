"""Answers each kind of question between plain vertices, by its plan."""
