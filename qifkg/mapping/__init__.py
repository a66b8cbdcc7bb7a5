"""From the XML tree of a QIF document to the nodes of its graph."""
