"""From rdflib's algebra to the outline of a query. This is the short list of constructs for which
less than the whole graph is fetched: whatever is not named here raises `UnlistedError`."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import pyoxigraph as ox
from rdflib import XSD, BNode, Literal, URIRef, Variable, paths
from rdflib.plugins.sparql.parserutils import CompValue

from qifkg.rdf.sparql_text import Term
from qifkg.store.remote.expression_values import canonical
from qifkg.store.remote.query_algebra import EVERY, Exists, UnlistedError, parsed
from qifkg.store.remote.query_patterns import (
    Bind,
    Group,
    Nested,
    Outline,
    Part,
    Path,
    Place,
    Select,
    Steps,
    Triple,
    Values,
)

#: The functions whose results are worked out ahead. Any other may give anything.
_FUNCTIONS = {"BOUND", "COALESCE", "CONCAT", "IF", "IRI", "STR", "STRAFTER", "STRBEFORE"}

_IRI = r"<[a-z]+:[^\s<>\"\\]*>"
_TERM = rf'(?:{_IRI}|"(?:[^"\\\r\n]|\\.)*"(?:\^\^{_IRI})?)'
#: A block as `sparql_text.bind` writes it.
_BOUND = re.compile(rf"(?<=VALUES )(\?\w+) \{{ ((?:{_TERM} )+)\}}")
_LIST = "urn:x-qifkg:list:"


def outline(text: str) -> Outline | None:
    """The outline of a valid query, or None if the whole graph must be fetched for it.

    rdflib's parser is slow, so a query is parsed once for all values of its parameters.
    """
    lists: dict[Term, str] = {}

    def set_aside(block: re.Match[str]) -> str:
        name = ox.NamedNode(f"{_LIST}{len(lists)}")
        lists[name] = block[2]
        return f"{block[1]} {{ {name} }}"

    if _LIST in text:
        return None
    found, columns = _outline(_BOUND.sub(set_aside, text))
    if found and not columns >= lists.keys():
        # What looked like a block was in a string, a comment or a SERVICE clause.
        return _outline(text)[0]
    return found and replace(found, lists={name: _listed(each) for name, each in lists.items()})


def _listed(terms: str) -> frozenset[Term]:
    lines = "".join(f"<a:> <a:> {term} .\n" for term in re.findall(_TERM, terms))
    found = (quad.object for quad in ox.parse(lines, ox.RdfFormat.N_TRIPLES))
    return frozenset(canonical(t) for t in found if isinstance(t, ox.NamedNode | ox.Literal))


@lru_cache(maxsize=512)
def _outline(text: str) -> tuple[Outline | None, frozenset[Term]]:
    """Also the terms of its VALUES blocks."""
    reader = _Reader()
    try:
        query = parsed(text)
        select = reader.select(query.algebra) if query.algebra else Select(Group())
        found = Outline(
            f"BASE <{query.base}>" if query.base else "",
            replace(select, kept=None),
            tuple(ox.NamedNode(graph) for graph in query.dataset),
            tuple(map(_place, query.described)),
            frozenset(reader.verbs),
        )
    except (UnlistedError, RecursionError):
        return None, frozenset()
    return found, frozenset(reader.listed)


class _Reader:
    def __init__(self) -> None:
        self.verbs: set[str] = set()
        self.listed: set[Term] = set()
        self._in_graph = False

    def select(self, node: CompValue) -> Select:
        closed = node.name == "Slice"
        while node.name in ("Slice", "Distinct", "Reduced"):
            node = node.p
        if node.name != "Project":
            raise UnlistedError
        kept = None if EVERY in node.PV else set(map(str, node.PV))
        ordered = node.p.name == "OrderBy"
        where = self._group(node.p.p if ordered else node.p)
        where.tests += self._tests(node.p.expr) if ordered else []
        return Select(where, kept, closed=closed)

    def _group(self, node: CompValue) -> Group:
        if node.name == "Filter":
            return Group(self._parts(node.p), self._tests(node.expr))
        return Group(self._parts(node))

    def _parts(self, node: CompValue) -> list[Part]:
        match node.name:
            case "BGP":
                return [self._triple(*triple) for triple in node.triples]
            case "Join" if node.p2.name in ("BGP", "ToMultiSet", "Graph", "Union"):
                return self._parts(node.p1) + self._parts(node.p2)
            case "Join":
                return [*self._parts(node.p1), Nested("UNION", (self._group(node.p2),))]
            case "Filter":
                return [Nested("UNION", (self._group(node),))]
            case "Union":
                return [Nested("UNION", (self._group(node.p1), self._group(node.p2)))]
            case "LeftJoin":
                optional = Group(self._parts(node.p2), self._tests(node.expr))
                return [*self._parts(node.p1), Nested("OPTIONAL", (optional,))]
            case "Minus":
                return [*self._parts(node.p1), Nested("MINUS", (self._group(node.p2),))]
            case "Extend" if node.var:
                return self._parts(node.p) + ([] if _is_key(node) else [self._bind(node)])
            case "Graph":
                return [self._graph(node)]
            case "AggregateJoin":
                return [self._grouping(node)]
            case "ToMultiSet" if not node.p or node.p.name == "values":
                return [self._values(node.p.res if node.p else [])]
            # Oxigraph does not keep a subquery to the graph around it.
            case "ToMultiSet" if not self._in_graph:
                return [self.select(node.p)]
            case "ServiceGraphPattern" if isinstance(node.term, URIRef):
                names = (str(each) for each in _leaves(node) if isinstance(each, Variable))
                return [Values(dict.fromkeys(names))]
        raise UnlistedError

    def _triple(self, subject: Any, verb: Any, value: Any) -> Triple:
        # rdflib reads the variable in `:p?1` or `:p?true` as the end of a path, and a value.
        if isinstance(verb, paths.Path) and isinstance(value, Literal) and value.datatype:
            raise UnlistedError
        if isinstance(verb, Variable):
            self.verbs.add(str(verb))
            return Triple(_end(subject), str(verb), _end(value))
        return Triple(_end(subject), _path(verb), _end(value))

    def _graph(self, node: CompValue) -> Nested:
        outer, self._in_graph = self._in_graph, True
        group = self._group(node.p)
        self._in_graph = outer
        return Nested("GRAPH", (group,), _place(node.term))

    def _grouping(self, node: CompValue) -> Select:
        """Only the keys and the aggregates outlive a GROUP BY, so it is read as a subquery."""
        where = self._group(node.p.p)
        where.tests += self._tests([node.A, node.p.expr])
        return Select(where, set(map(str, _keys(node))), {str(each.res) for each in node.A})

    def _values(self, rows: list[dict[Variable, Any]]) -> Values:
        columns: dict[str, frozenset[Term] | None] = {}
        for name in rows[0] if rows else ():
            terms = [term for row in rows if (term := _term(row[name])) is not None]
            columns[str(name)] = frozenset(terms) if len(terms) == len(rows) else None
            self.listed.update(terms)
        return Values(columns)

    def _bind(self, node: CompValue) -> Bind:
        value = node.expr
        choices = value.arg if _function(value) == "COALESCE" else [value]
        inputs = frozenset(str(each) for each in _leaves(value) if isinstance(each, Variable))
        places = tuple(map(_place, choices)) if isinstance(choices, list) else (None,)
        return Bind(str(node.var), places, tuple(self._tests(value)), _written(value), inputs)

    def _tests(self, expression: Any) -> list[Group]:
        found = (each for each in _leaves(expression) if isinstance(each, Exists))
        return [self.select(each.algebra).where for each in found]


def _keys(grouping: CompValue) -> list[Variable]:
    return [key for key in grouping.p.expr or () if isinstance(key, Variable)]


def _is_key(extend: CompValue) -> bool:
    """Whether this is no BIND, but rdflib's way to hand on a key of GROUP BY."""
    below = extend
    while below.name == "Extend":
        below = below.p
    return below.name == "AggregateJoin" and extend.var in _keys(below)


def _leaves(node: Any) -> Iterator[object]:
    if isinstance(node, dict | list | tuple):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _leaves(child)
    else:
        yield node


def _term(node: object) -> Term | None:
    if isinstance(node, URIRef):
        return ox.NamedNode(node)
    if isinstance(node, Literal) and node.datatype in (None, XSD.integer, XSD.boolean):
        return canonical(ox.Literal(str(node), datatype=ox.NamedNode(node.datatype or XSD.string)))
    return None


def _place(node: object) -> Place:
    return str(node) if isinstance(node, Variable) else _term(node)


def _end(node: object) -> Place:
    """A blank node joins patterns as a variable does. No variable can have this name."""
    return f"_:{node}" if isinstance(node, BNode) else _place(node)


def _path(node: object) -> Path:
    match node:
        case URIRef():
            return ox.NamedNode(node)
        case paths.SequencePath():
            return Steps("/", tuple(map(_path, node.args)))
        case paths.AlternativePath():
            return Steps("|", tuple(map(_path, node.args)))
        case paths.InvPath():
            return Steps("^", (_path(node.arg),))
        case paths.MulPath():
            return Steps(node.mod, (_path(node.path),))
    raise UnlistedError


def _function(node: object) -> str:
    return node.name.removeprefix("Builtin_") if isinstance(node, CompValue) else ""


def _written(node: Any) -> str | None:
    """An expression as SPARQL, if it has only the listed functions."""
    if isinstance(node, Variable):
        return f"?{node}"
    if _function(node) not in _FUNCTIONS:
        return None if (term := _term(node)) is None else str(term)
    arguments = node.arg if _function(node) in ("COALESCE", "CONCAT") else list(node.values())
    written = list(map(_written, arguments)) if isinstance(arguments, list) else [None]
    return None if None in written else f"{_function(node)}({', '.join(map(str, written))})"
