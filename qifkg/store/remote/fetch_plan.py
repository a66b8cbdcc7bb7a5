"""Fetch every triple that a query could read, so that it gives on the cache what it would give
on the whole graph.

Each pattern is fetched only for the terms that its variables can still have, so a question about
one part fetches that part. Wherever there is doubt more is fetched, which can change no answer.
"""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field, replace

from qifkg.rdf.sparql_text import Term
from qifkg.store.remote.expression_values import outcomes
from qifkg.store.remote.property_paths import can_be_empty, walk
from qifkg.store.remote.quad_cache import QuadCache, Terms, can_be_sought
from qifkg.store.remote.query_patterns import (
    Bind,
    Group,
    Nested,
    Outline,
    Part,
    Place,
    Select,
    Triple,
    Values,
)


@dataclass(frozen=True)
class _Range:
    """What a variable may be bound to in the rows so far."""

    terms: Terms = None
    #: Whether it is bound in every row.
    certain: bool = False


_Scope = dict[str, _Range]
#: Rows in which one of these variables has another term are of no use to the query around.
_Wanted = Mapping[str, Set[Term]]


def fetch_for(query: Outline | None, quads: QuadCache) -> None:
    """Fill the cache for a query. For one that has no outline, everything is fetched."""
    if query is None:
        quads.load_all()
    elif query.dataset:
        quads.load(None, "g", query.dataset)
    else:
        scope = _FetchPlanner(quads, query).select(query.select, {})
        for place in query.described:
            terms = _range(place, scope).terms
            quads.load_all() if terms is None else quads.load(None, "s", terms)


@dataclass(frozen=True)
class _FetchPlanner:
    quads: QuadCache
    query: Outline
    in_graph: bool = False
    #: Those that the GRAPH around can be.
    graphs: Terms = None
    #: In EXISTS, where any variable may have a value from outside.
    correlated: bool = False
    #: What the rows are sure to bind for which the EXISTS around is tried.
    outer: _Wanted = field(default_factory=dict)

    def select(self, select: Select, wanted: _Wanted) -> _Scope:
        def passes(name: str) -> bool:
            return name not in select.computed and (select.kept is None or name in select.kept)

        inward = {} if select.closed else {n: terms for n, terms in wanted.items() if passes(n)}
        scope = replace(self, outer={}).group(select.where, inward)
        unknown = dict.fromkeys([*select.computed, *(select.kept or ())], _Range())
        return unknown | {name: found for name, found in scope.items() if passes(name)}

    def group(self, group: Group, wanted: _Wanted) -> _Scope:
        scope: _Scope = {}
        joined: list[Part] = []
        for part in group.parts:
            if isinstance(part, Bind):
                self._join(joined, scope, wanted)
                self._test(part.tests, scope)
                scope[part.variable] = self._bound(part, scope)
            elif isinstance(part, Nested) and part.keyword not in ("UNION", "GRAPH"):
                self._join(joined, scope, wanted)
                self._beside(part, scope)
            else:
                joined.append(part)
        self._join(joined, scope, wanted)
        self._test(group.tests, scope)
        return scope

    def _join(self, parts: list[Part], scope: _Scope, wanted: _Wanted) -> None:
        """Take the parts, whose order is free, off the list: the narrowest first."""
        while parts:
            known = {**wanted, **_certain(scope)}
            part = parts.pop(min(range(len(parts)), key=lambda n: _cost(parts[n], known)))
            _merge(scope, self._part(part, known))

    def _beside(self, part: Nested, scope: _Scope) -> None:
        # What is wanted from outside must not narrow this: a row that found no partner would stay.
        found = self.group(part.groups[0], _certain(scope))
        if part.keyword != "MINUS":
            _merge(scope, {name: _Range(each.terms) for name, each in found.items()})

    def _test(self, tests: Iterable[Group], scope: _Scope) -> None:
        outer = {n: terms for n, terms in self.outer.items() if n not in scope} | {
            **_certain(scope)
        }
        for test in tests:
            replace(self, correlated=True, outer=outer).group(test, outer)

    def _bound(self, bind: Bind, scope: _Scope) -> _Range:
        if self.correlated:
            return _Range()
        ranges = [_range(choice, scope) for choice in bind.choices]
        terms = _union(each.terms for each in ranges)
        if terms is not None or bind.expression is None:
            return _Range(terms, any(each.certain for each in ranges))
        inputs: dict[str, set[Term | None]] = {}
        for name in bind.inputs & scope.keys():
            if (known := scope[name].terms) is None:
                return _Range()
            inputs[name] = {*known} if scope[name].certain else {*known, None}
        found = outcomes(self.query.prologue, bind.expression, inputs)
        if found is None:
            return _Range()
        return _Range({term for term in found if term is not None}, None not in found)

    def _part(self, part: Part, known: _Wanted) -> _Scope:
        if isinstance(part, Triple):
            return self._triple(part, known)
        if isinstance(part, Values):
            return {name: self._column(terms) for name, terms in part.columns.items()}
        if isinstance(part, Select):
            return self.select(part, known)
        assert isinstance(part, Nested)
        if part.keyword == "GRAPH":
            return self._graph(part, known)
        branches = [self.group(group, known) for group in part.groups]
        return {
            name: _Range(
                _union(branch[name].terms for branch in branches if name in branch),
                all(name in branch and branch[name].certain for branch in branches),
            )
            for name in {name for branch in branches for name in branch}
        }

    def _column(self, terms: Terms) -> _Range:
        if terms is None:
            return _Range()
        return _Range(_union(self.query.lists.get(term, {term}) for term in terms), True)

    def _graph(self, part: Nested, known: _Wanted) -> _Scope:
        group, graphs = part.groups[0], _terms(part.graph, known)
        first = next((each for each in group.parts if not isinstance(each, Values)), None)
        if not isinstance(first, Triple):
            # It may give a row for a graph of which it reads no triple.
            self.quads.load_all() if graphs is None else self.quads.load(None, "g", graphs)
        scope = replace(self, in_graph=True, graphs=graphs).group(group, known)
        if isinstance(part.graph, str):
            _merge(scope, {part.graph: _Range(graphs, True)})
        return scope

    def _triple(self, triple: Triple, known: _Wanted) -> _Scope:
        path = None if isinstance(triple.verb, str) else triple.verb
        subjects, objects = _terms(triple.subject, known), _terms(triple.object, known)
        starts: Terms
        ends: Terms
        free = subjects is None and objects is None
        if self.in_graph and (can_be_empty(path) or (free and self.graphs is not None)):
            starts = ends = None
            if self.graphs is None:
                self.quads.load_all()
            else:
                self.quads.load(None, "g", self.graphs)
        elif subjects is None and objects is not None:
            ends, starts = walk(self.quads, path, objects, None, backwards=True)
        else:
            starts, ends = walk(self.quads, path, subjects, objects)
        found = ((triple.verb, None), (triple.subject, starts), (triple.object, ends))
        return {name: _Range(terms, True) for name, terms in found if isinstance(name, str)}


def _cost(part: Part, known: _Wanted) -> int:
    """A rank, which bears on speed alone."""
    if not isinstance(part, Triple):
        return 0 if isinstance(part, Values) else 3
    if _terms(part.subject, known) is not None:
        return 1
    objects = _terms(part.object, known)
    if objects is None or not all(map(can_be_sought, objects)):
        return 5
    return 2 if isinstance(part.object, str) else 4


def _terms(place: Place, known: _Wanted) -> Terms:
    return known.get(place) if isinstance(place, str) else _range(place, {}).terms


def _range(place: Place, scope: _Scope) -> _Range:
    if isinstance(place, str):
        return scope.get(place, _Range())
    return _Range() if place is None else _Range({place}, True)


def _certain(scope: _Scope) -> _Wanted:
    return {name: r.terms for name, r in scope.items() if r.certain and r.terms is not None}


def _union(sets: Iterable[Terms]) -> Terms:
    found: set[Term] = set()
    for terms in sets:
        if terms is None:
            return None
        found |= terms
    return found


def _merge(scope: _Scope, other: _Scope) -> None:
    """Make `scope` that of the rows joined with those of `other`."""
    for name, new in other.items():
        old = scope.get(name)
        if old is None:
            scope[name] = new
        elif sure := [each.terms for each in (old, new) if each.certain]:
            bounds = [terms for terms in sure if terms is not None]
            scope[name] = _Range(bounds[0] & bounds[-1] if bounds else None, True)
        else:
            scope[name] = _Range(_union([old.terms, new.terms]))
