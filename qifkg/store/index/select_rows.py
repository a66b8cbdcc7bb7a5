"""The rows of a SELECT query as text, also for many nodes at once."""

from collections.abc import Iterable, Iterator

import pyoxigraph as ox

from qifkg.rdf.sparql_text import Term, bind
from qifkg.store.index.queryable import Index

#: Oxigraph starts a join from a `VALUES` block only while it takes the block for small.
_AT_ONCE = 200


def select(index: Index, text: str) -> ox.QuerySolutions:
    answer = index.query(text)
    if not isinstance(answer, ox.QuerySolutions):
        raise TypeError("expected a SELECT query")
    return answer


def text_rows(index: Index, text: str) -> Iterator[dict[str, str]]:
    """The text of each value that is bound, by column."""
    solutions = select(index, text)
    names = [variable.value for variable in solutions.variables]
    return (
        {name: term.value for name, term in zip(names, row, strict=True) if term is not None}
        for row in solutions
    )


def bound_rows(
    index: Index, text: str, variable: str, terms: Iterable[Term]
) -> Iterator[dict[str, str]]:
    """The rows in which `variable` is one of the terms."""
    listed = list(terms)
    for start in range(0, len(listed), _AT_ONCE):
        yield from text_rows(index, bind(text, {variable: listed[start : start + _AT_ONCE]}))
