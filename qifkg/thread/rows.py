"""Ask a packaged query about many nodes at once."""

from collections.abc import Iterable, Iterator

import pyoxigraph as ox

from qifkg.store.reader import Index
from qifkg.store.sparql import Term, bind
from qifkg.thread.library import packaged_query

#: Oxigraph starts a join from a `VALUES` block only while it takes the block for small.
_AT_ONCE = 200


def select(index: Index, text: str) -> ox.QuerySolutions:
    answer = index.query(text)
    if not isinstance(answer, ox.QuerySolutions):
        raise TypeError("expected a SELECT query")
    return answer


def rows(index: Index, path: str) -> Iterator[dict[str, str]]:
    """The rows of a packaged query, with the text of each value that is bound."""
    return _as_text(select(index, packaged_query(path).text))


def rows_about(
    index: Index, path: str, variable: str, terms: Iterable[Term]
) -> Iterator[dict[str, str]]:
    """The rows of a packaged query in which `variable` is one of the terms."""
    listed = list(terms)
    for start in range(0, len(listed), _AT_ONCE):
        text = bind(packaged_query(path).text, {variable: listed[start : start + _AT_ONCE]})
        yield from _as_text(select(index, text))


def _as_text(solutions: ox.QuerySolutions) -> Iterator[dict[str, str]]:
    names = [variable.value for variable in solutions.variables]
    for solution in solutions:
        yield {n: term.value for n, term in zip(names, solution, strict=True) if term is not None}
