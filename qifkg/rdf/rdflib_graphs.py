"""Hand Oxigraph's triples and terms over to Python programs."""

import logging
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal

import pyoxigraph as ox
import rdflib

from qifkg.rdf.terms import PREFIXES, XSD

Value = str | int | float | Decimal | bool | datetime | None


def python_value(term: object) -> Value:
    """An IRI as text, a literal as the Python value of its datatype, and None for no value."""
    if isinstance(term, ox.Literal):
        value = _node(term).toPython()
        return value if isinstance(value, int | float | Decimal | datetime) else term.value
    if isinstance(term, ox.NamedNode):
        return term.value
    return None if term is None else str(term)


def rdflib_graph(triples: Iterable[ox.Triple | ox.Quad]) -> rdflib.Graph:
    graph = rdflib.Graph()
    for prefix, iri in PREFIXES.items():
        graph.bind(prefix, iri)
    graph.addN((_node(t.subject), _node(t.predicate), _node(t.object), graph) for t in triples)
    return graph


def _node(term: object) -> rdflib.URIRef | rdflib.Literal | rdflib.BNode:
    if isinstance(term, ox.NamedNode):
        return rdflib.URIRef(term.value)
    if not isinstance(term, ox.Literal):
        return rdflib.BNode(str(term).removeprefix("_:"))
    if term.language or term.datatype.value == XSD + "string":
        return rdflib.Literal(term.value, lang=term.language)
    datatype = rdflib.URIRef(term.datatype.value)
    if term.datatype.value == XSD + "dateTime" and (term.value[4:5] != "-" or "T24" in term.value):
        return _time_beyond_python(term.value, datatype)
    return rdflib.Literal(term.value, datatype=datatype)


def _time_beyond_python(text: str, datatype: rdflib.URIRef) -> rdflib.Literal:
    """rdflib keeps a five-digit year or 24:00:00 as text, but would log a traceback for it."""

    def is_other(record: logging.LogRecord) -> bool:
        return "dateTime" not in record.getMessage()

    logger = logging.getLogger("rdflib.term")
    logger.addFilter(is_other)
    try:
        return rdflib.Literal(text, datatype=datatype)
    finally:
        logger.removeFilter(is_other)
