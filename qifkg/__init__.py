"""QIF manufacturing quality data as one RDF graph."""

__version__ = "0.1.0"
