"""From the bytes of a QIF file to the quads of its graph."""
