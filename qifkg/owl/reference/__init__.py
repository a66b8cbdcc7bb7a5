"""The ontology's reference: static pages that need no server and no network."""
