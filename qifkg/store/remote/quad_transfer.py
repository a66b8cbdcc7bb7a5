"""Quads to a server and back, unchanged even if the server rounds numbers and times.

On such a server each typed value has a twin: a plain string, its datatype and its text, under a
predicate of its own. Others query the value; qifkg reads only the twin.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

import pyoxigraph as ox

from qifkg.rdf.sparql_text import Term
from qifkg.rdf.terms import BASE, XSD
from qifkg.store.remote import long_names
from qifkg.store.remote.endpoint import STAGING, Endpoint, Row
from qifkg.store.remote.ownership import MARK_GRAPH

_EXACT = BASE + "exact/"
_TYPED = re.compile(rb'^(<[^>]*>) <([^>]*)> "(.*)"\^\^<([^>]*)> \.$', re.MULTILINE)
_STRING = ox.NamedNode(XSD + "string")


def is_text(term: object) -> bool:
    return isinstance(term, ox.Literal) and term.datatype == _STRING


def is_own(graph: str) -> bool:
    return graph.startswith(BASE) and graph != MARK_GRAPH


def as_triples(endpoint: Endpoint, graph: str, nquads: bytes) -> bytes:
    triples = nquads.replace(f" <{graph}> .\n".encode(), b" .\n")
    if endpoint.remote.evaluates:
        return triples
    triples = long_names.shortened(triples)
    twin = b"%b <" + _EXACT.encode() + b'%b> "%b %b" .\n'
    twins = (twin % (s, p, datatype, text) for s, p, text, datatype in _TYPED.findall(triples))
    return triples + b"".join(twins)


def own_graphs(endpoint: Endpoint) -> set[str]:
    rows = endpoint.rows("?g", "{ SELECT DISTINCT ?g WHERE { GRAPH ?g { ?s ?p ?o } } }")
    return {graph.value for (graph,) in rows if is_own(graph.value)}


def fetch(
    endpoint: Endpoint, predicate: ox.NamedNode | None, among: Mapping[str, Sequence[Term]]
) -> Iterator[ox.Quad]:
    """The store's quads with this predicate, or any, whose g, s or o is among the given terms."""
    for graph, subject, verb, value in _rows(endpoint, predicate, among):
        if not is_own(graph.value) or graph.value.startswith(STAGING):
            continue
        if endpoint.remote.evaluates:
            yield ox.Quad(subject, verb, value, graph)
        elif not _is_typed(value) and verb != long_names.FULL_NAME:
            if verb.value.startswith(_EXACT):
                datatype, _, text = value.value.partition(" ")
                value = ox.Literal(text, datatype=ox.NamedNode(datatype))
                verb = ox.NamedNode(verb.value.removeprefix(_EXACT))
            subject, verb, value = (long_names.full(endpoint, t) for t in (subject, verb, value))
            yield ox.Quad(subject, verb, value, graph)


def _rows(
    endpoint: Endpoint, predicate: ox.NamedNode | None, among: Mapping[str, Sequence[Term]]
) -> list[Row]:
    values = "".join(
        f"VALUES ?{v} {{ {' '.join(map(str, terms))} }} " for v, terms in among.items()
    )
    if predicate is None:
        return endpoint.rows("?g ?s ?p ?o", values + "GRAPH ?g { ?s ?p ?o }")
    # With the two predicates in a VALUES block, Virtuoso reads all their triples.
    twin = ox.NamedNode(_EXACT + predicate.value)
    pattern = f"{values} {{ GRAPH ?g {{ ?s {predicate} ?o }} }}"
    if not endpoint.remote.evaluates and "o" not in among:
        pattern += f" UNION {{ GRAPH ?g {{ ?s {twin} ?twin }} }}"
    rows = endpoint.rows("?g ?s ?o ?twin", pattern)
    return [(g, s, twin, t) if o is None else (g, s, predicate, o) for g, s, o, t in rows]


def _is_typed(term: object) -> bool:
    return isinstance(term, ox.Literal) and not term.language and term.datatype != _STRING
