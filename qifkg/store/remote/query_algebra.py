"""Parse a query with rdflib, and keep clear of the places where it reads one unlike Oxigraph."""

import re
from dataclasses import dataclass
from typing import Any

import pyoxigraph as ox
from rdflib import XSD, BNode, Literal, URIRef, Variable
from rdflib.plugins.sparql.algebra import translate, traverse
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.plugins.sparql.parserutils import CompValue

from qifkg.rdf.terms import PREFIXES

#: What `SELECT *` projects. rdflib's own list of its variables is not exact.
EVERY = Variable("*")

# rdflib expands \u before it parses, lets a comment run past a lone carriage return, and gives
# the results of aggregates names that a query could use too. In `:p +1` it takes the sign for the
# number's, which may be the path's; the sign of a time zone is no such case.
_MISREAD = re.compile(r"\\[uU]|\r(?!\n)|__agg_|\+\.?\d(?!\d:\d\d)")
_ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")


class UnlistedError(Exception):
    """A query that rdflib cannot be trusted with, or that has a construct off the short list."""


@dataclass(frozen=True)
class Exists:
    """The pattern of an EXISTS or NOT EXISTS, translated by itself.

    rdflib translates one only in FILTER and BIND, and elsewhere may rewrite its variables.
    """

    algebra: CompValue


@dataclass(frozen=True)
class Parsed:
    base: str | None
    #: None for a DESCRIBE that has no pattern.
    algebra: CompValue | None
    dataset: tuple[URIRef, ...]
    described: tuple[URIRef | Variable, ...]


def parsed(text: str) -> Parsed:
    """The algebra of a valid query. A literal that rdflib might respell is a blank node in it."""
    if _MISREAD.search(text):
        raise UnlistedError
    try:
        prologue, query = parseQuery(text)
        preparation = _Preparation(prologue, has_tabs="\t" in text)
        query = traverse(query, visitPost=preparation.prepared)
        dataset = tuple(each.default or each.named for each in query.datasetClause or ())
        return Parsed(preparation.base, translate(query)[0], dataset, tuple(query.var or ()))
    except Exception as error:
        # rdflib raises plain Exception among others, and overflows the stack on deep nesting.
        raise UnlistedError from error


class _Preparation:
    """Resolves names here, since rdflib forgets a prefix if another has the same namespace."""

    def __init__(self, prologue: list[CompValue], has_tabs: bool) -> None:
        self.base: str | None = None
        self._prefixes = dict(PREFIXES)
        self._has_tabs = has_tabs
        for declaration in prologue:
            if declaration.name == "Base":
                self.base = self._absolute(declaration.iri)
            else:
                self._prefixes[declaration.prefix or ""] = self._absolute(declaration.iri)

    def prepared(self, node: Any) -> object:
        """What takes the place of a node of the parse tree; None leaves it."""
        if isinstance(node, URIRef):
            return URIRef(self._absolute(node))
        if not isinstance(node, CompValue):
            return None
        if node.name == "pname":
            if re.search(r"[.\\]", local := node.localname or ""):
                raise UnlistedError
            return URIRef(self._prefixes[node.prefix or ""] + local)
        if node.name == "literal":
            return self._literal(node)
        if node.name == "GroupGraphPatternSub":
            node["part"] = [each for part in node.part or () for each in _one_by_one(part)]
        if node.name in ("Builtin_EXISTS", "Builtin_NOTEXISTS"):
            algebra, _ = translate(_with_projection(CompValue("SubSelect", where=node.graph)))
            assert algebra
            return Exists(algebra)
        return _with_projection(node) if node.name in ("SelectQuery", "SubSelect") else None

    def _literal(self, node: CompValue) -> Literal | BNode:
        # The parser turns a tab into spaces, also inside a string.
        is_exact = not node.lang and not (self._has_tabs and " " in node.string)
        return node.string if is_exact and node.datatype in (None, XSD.string) else BNode()

    def _absolute(self, iri: str) -> str:
        if _ABSOLUTE.match(iri):
            return str(iri)
        (quad,) = ox.parse(f"<{iri}> <a:> <a:> .", ox.RdfFormat.TURTLE, base_iri=self.base)
        assert isinstance(quad.subject, ox.NamedNode)
        return quad.subject.value


def _one_by_one(part: CompValue) -> list[CompValue]:
    """rdflib sorts the triples of a block. In the author's order, fewer are fetched."""
    if part.name != "TriplesBlock":
        return [part]
    terms = [term for triples in part.triples for term in triples]
    return [CompValue(part.name, triples=[terms[n : n + 3]]) for n in range(0, len(terms), 3)]


def _with_projection(select: CompValue) -> CompValue:
    if not select.projection:
        select["projection"] = [CompValue("vars", var=EVERY)]
    return select
