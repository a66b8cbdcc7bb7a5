"""Ask a packaged query for its rows."""

from collections.abc import Iterable, Iterator

from qifkg.store.reader import Index
from qifkg.store.rows import bound_rows, text_rows
from qifkg.store.sparql import Term
from qifkg.thread.library import packaged_query


def rows(index: Index, path: str) -> Iterator[dict[str, str]]:
    """The rows of a packaged query, with the text of each value that is bound."""
    return text_rows(index, packaged_query(path).text)


def rows_about(
    index: Index, path: str, variable: str, terms: Iterable[Term]
) -> Iterator[dict[str, str]]:
    """The rows of a packaged query in which `variable` is one of the terms."""
    return bound_rows(index, packaged_query(path).text, variable, terms)
