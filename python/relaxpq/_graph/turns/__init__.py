"""Rules about sequences of links, and the graph on which searches obey them."""
