"""The bytes of the ontology or the shapes in each RDF format, the same in every run."""

from collections.abc import Iterable, Mapping
from functools import cache

import pyoxigraph as ox

from qifkg.owl.whole_ontology import ontology_triples
from qifkg.rdf.nested_turtle import nested_turtle

#: By the ending of a file's name.
FORMATS = {
    "ttl": ox.RdfFormat.TURTLE,
    "owl": ox.RdfFormat.RDF_XML,
    "jsonld": ox.RdfFormat.JSON_LD,
    "nt": ox.RdfFormat.N_TRIPLES,
    "rdf": ox.RdfFormat.RDF_XML,
}


def graph_bytes(
    triples: Iterable[ox.Triple], prefixes: Mapping[str, str], format_: ox.RdfFormat
) -> bytes:
    if format_ == ox.RdfFormat.TURTLE:
        return nested_turtle(triples, prefixes).encode()
    # Oxigraph opens a new element or object whenever the subject changes.
    by_subject: dict[object, list[ox.Triple]] = {}
    for triple in triples:
        by_subject.setdefault(triple.subject, []).append(triple)
    together = (triple for each in by_subject.values() for triple in each)
    # JSON-LD with prefixes gets a context, and simple clients expect the expanded form.
    used = dict(prefixes) if format_ == ox.RdfFormat.RDF_XML else None
    return (ox.serialize(together, format=format_, prefixes=used) or b"").rstrip() + b"\n"


@cache
def ontology_bytes(format_: ox.RdfFormat) -> bytes:
    """Without alignments. Kept, for a program that writes many bags or serves many clients."""
    return graph_bytes(*ontology_triples(), format_)
