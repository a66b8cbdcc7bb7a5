"""The part of a server's graph that was fetched so far, in memory."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

import pyoxigraph as ox

from qifkg.rdf.sparql_text import Term
from qifkg.store.remote import quad_transfer
from qifkg.store.remote.long_names import LONGEST

#: Terms that something is among; None if nothing is known of it.
Terms = Set[Term] | None
#: Gives the quads with a predicate, or any, whose g, s or o is among the given terms.
Fetch = Callable[[ox.NamedNode | None, Mapping[str, Sequence[Term]]], Iterable[ox.Quad]]

_AT_ONCE = 400
#: With more terms than this, all quads of a predicate are quicker to fetch than theirs.
_MANY = 4000
#: What every server is sure to find by its spelling.
_PLAIN = re.compile(r"[ !#-\[\]-~]+")


class QuadCache:
    """It only ever holds quads that the server does, and asks for none twice."""

    def __init__(self, fetch: Fetch) -> None:
        self.store = ox.Store()
        self.size = 0
        self._fetch = fetch
        #: Predicates of which all quads are here. None is any predicate.
        self._whole: set[ox.NamedNode | None] = set()
        #: By predicate and position, the terms of which all quads are here.
        self._asked: dict[tuple[ox.NamedNode | None, str], set[Term]] = {}

    def load_all(self, predicate: ox.NamedNode | None = None) -> None:
        if predicate and not can_be_sought(predicate):
            predicate = None
        if self._whole.isdisjoint({predicate, None}):
            self._add(self._fetch(predicate, {}))
            self._whole.add(predicate)

    def load(self, predicate: ox.NamedNode | None, position: str, terms: Iterable[Term]) -> None:
        """Fetch the quads that have one of the terms as their g, s or o."""
        if not self._whole.isdisjoint({predicate, None}):
            return
        asked = self._asked.setdefault((predicate, position), set())
        wanted = set(terms) - asked - self._asked.get((None, position), set())
        listed = [term for term in wanted if position == "o" or isinstance(term, ox.NamedNode)]
        sought = [*listed, predicate] if predicate else listed
        if (predicate and len(listed) > _MANY) or not all(map(can_be_sought, sought)):
            self.load_all(predicate)
            return
        # Virtuoso confuses IRIs and strings that stand in one list.
        for kind in (ox.NamedNode, ox.Literal):
            alike = [term for term in listed if isinstance(term, kind)]
            for start in range(0, len(alike), _AT_ONCE):
                among = {position: alike[start : start + _AT_ONCE]}
                self._add(self._fetch(predicate, among))
        asked |= wanted

    def pairs(
        self, predicate: ox.NamedNode | None, position: str, terms: Terms
    ) -> Iterator[tuple[Any, Any]]:
        """Subject and object of each quad that has one of the terms as its g, s or o."""
        match = self.store.quads_for_pattern
        found: Iterable[ox.Quad]
        if terms is None:
            self.load_all(predicate)
            found = match(None, predicate, None)
        else:
            self.load(predicate, position, terms)
            nodes = [term for term in terms if isinstance(term, ox.NamedNode)]
            if position == "o":
                found = (quad for term in terms for quad in match(None, predicate, term))
            elif position == "s":
                found = (quad for node in nodes for quad in match(node, predicate, None))
            else:
                found = (quad for node in nodes for quad in match(None, predicate, None, node))
        return ((quad.subject, quad.object) for quad in found)

    def load_mentions(self, terms: Iterable[Term]) -> None:
        """Make sure that each term is in some quad here, if it is in any on the server."""
        for position in "so":
            terms = [term for term in terms if not self._mentions(term)]
            self.load(None, position, terms)

    def _mentions(self, term: Term) -> bool:
        match = self.store.quads_for_pattern
        as_subject = isinstance(term, ox.NamedNode) and next(match(term, None, None), None)
        return bool(as_subject) or next(match(None, None, term), None) is not None

    def _add(self, found: Iterable[ox.Quad]) -> None:
        listed = list(found)
        self.size += len(listed)
        self.store.extend(listed)


def can_be_sought(term: Term) -> bool:
    plain = isinstance(term, ox.NamedNode) or quad_transfer.is_text(term)
    return plain and len(term.value) <= LONGEST and _PLAIN.fullmatch(term.value) is not None
