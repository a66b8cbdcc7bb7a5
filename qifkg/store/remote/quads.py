"""Quads to a server and back, unchanged even if the server rounds numbers and times.

On such a server each typed value has a twin: a plain string, its datatype and its text, under a
predicate of its own. Others query the value; qifkg reads only the twin.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

import pyoxigraph as ox

from qifkg.mapping.terms import BASE, XSD
from qifkg.store.remote.endpoint import Endpoint
from qifkg.store.remote.marks import MARK_GRAPH
from qifkg.store.sparql import Term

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
    values = dict(among)
    twinned = not endpoint.remote.evaluates
    if predicate:
        values["p"] = [predicate, ox.NamedNode(_EXACT + predicate.value)][: 1 + twinned]
    blocks = "".join(
        f"VALUES ?{v} {{ {' '.join(map(str, terms))} }} " for v, terms in values.items()
    )
    for graph, subject, verb, value in endpoint.rows(
        "?g ?s ?p ?o", blocks + "GRAPH ?g { ?s ?p ?o }"
    ):
        if not is_own(graph.value):
            continue
        if verb.value.startswith(_EXACT):
            datatype, _, text = value.value.partition(" ")
            exact = ox.Literal(text, datatype=ox.NamedNode(datatype))
            yield ox.Quad(subject, ox.NamedNode(verb.value.removeprefix(_EXACT)), exact, graph)
        elif not (twinned and _is_typed(value)):
            yield ox.Quad(subject, verb, value, graph)


def _is_typed(term: object) -> bool:
    return isinstance(term, ox.Literal) and not term.language and term.datatype != _STRING
