"""Ask a packaged query for its rows."""

from collections.abc import Iterable, Iterator

from qifkg.query.library import packaged_query
from qifkg.rdf.sparql_text import Term
from qifkg.store.index.queryable import Index
from qifkg.store.index.select_rows import bound_rows, text_rows


def rows(index: Index, path: str) -> Iterator[dict[str, str]]:
    """The rows of a packaged query, with the text of each value that is bound."""
    return text_rows(index, packaged_query(path).text)


def rows_about(
    index: Index, path: str, variable: str, terms: Iterable[Term]
) -> Iterator[dict[str, str]]:
    """The rows of a packaged query in which `variable` is one of the terms."""
    return bound_rows(index, packaged_query(path).text, variable, terms)
