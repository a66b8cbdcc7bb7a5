"""RDF with no knowledge of QIF: terms, quads, SPARQL text, and graphs for rdflib."""
