"""The ontology as a product: one OWL ontology, its files, and its reference pages."""
