"""Keep the ownership mark out of the answers of a server that evaluates queries itself."""

from collections.abc import Iterable, Iterator
from typing import Any

import pyoxigraph as ox

from qifkg.rdf.sparql_text import Term, filtered, variables
from qifkg.store.remote.fetch_plan import fetch_for
from qifkg.store.remote.ownership import MARK_GRAPH, MARK_PREDICATE
from qifkg.store.remote.quad_cache import QuadCache, Terms
from qifkg.store.remote.query_patterns import Outline

_PREDICATE = ox.NamedNode(MARK_PREDICATE)


def blind_to_mark(text: str, query: Outline | None) -> str | None:
    """The query in a form that cannot match the mark, or None if it must be evaluated here."""
    if query is None or not query.verbs <= variables(text):
        return None
    fetch_for(query, probe := _Probe())
    if probe.reached:
        return None
    tests = {name: f"COALESCE(!sameTerm(?{name}, {_PREDICATE}), true)" for name in query.verbs}
    return filtered(text, tests)


class _Probe(QuadCache):
    """Fetches nothing, but notes if a query can reach the mark other than by a variable predicate:
    by its name, by a path of no steps from any node, or by listing the graphs."""

    def __init__(self) -> None:
        super().__init__(lambda predicate, among: ())
        self.reached = False

    def load_all(self, predicate: ox.NamedNode | None = None) -> None:
        self.reached = True

    def load(self, predicate: ox.NamedNode | None, position: str, terms: Iterable[Term]) -> None:
        self.reached |= ox.NamedNode(MARK_GRAPH) in terms

    def pairs(
        self, predicate: ox.NamedNode | None, position: str, terms: Terms
    ) -> Iterator[tuple[Any, Any]]:
        self.reached |= predicate == _PREDICATE
        return iter(())
