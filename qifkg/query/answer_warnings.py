"""What a user must be told beside the rows of an answer, by whichever way the query came."""

from collections.abc import Mapping

from qifkg.query.library import Query
from qifkg.query.unknown_names import unknown_names
from qifkg.rdf.sparql_text import has_subquery_in_graph
from qifkg.store.index.queryable import Index

_SUBQUERY_IN_GRAPH = (
    "the rows may be wrong: Oxigraph, which evaluates the query, does not keep a subquery inside "
    "GRAPH ?g to that graph. Put GRAPH ?g inside the subquery, and select ?g there"
)


def engine_warnings(text: str) -> tuple[str, ...]:
    """A sentence for each known fault of Oxigraph that the query runs into."""
    return (_SUBQUERY_IN_GRAPH,) if has_subquery_in_graph(text) else ()


def answer_warnings(index: Index, query: Query, given: Mapping[str, str]) -> tuple[str, ...]:
    """Those of the engine, and one for each name among the parameters that matches nothing."""
    return (*engine_warnings(query.text), *unknown_names(index, query, given))
