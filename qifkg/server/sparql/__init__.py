"""The SPARQL endpoint, and the routes for programs beside it."""
