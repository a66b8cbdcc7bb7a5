"""A document or a thread as Python objects under the classes of the ontology, with owlready2."""
