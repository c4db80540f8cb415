"""How each kind of question is answered. A plan depends on the question and the graph alone."""
