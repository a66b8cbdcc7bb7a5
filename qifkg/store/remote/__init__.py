"""A store's index in a SPARQL server. The originals, the log and the catalogue stay local."""
