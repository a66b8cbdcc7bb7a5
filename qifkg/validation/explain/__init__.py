"""From the results of a SHACL engine to findings that name file, line and cause."""
