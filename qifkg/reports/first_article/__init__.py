"""A first article inspection report: AS9102 Forms 1, 2 and 3, filled from the graph."""
