"""From a data frame, or a dict of columns, to links and vertices."""
