"""All the shapes as one graph that any SHACL engine can run on the graph of any QIF files."""
