"""What a user must be told beside the rows of an answer, by whichever way the query came."""

from collections.abc import Mapping

from qifkg.query.library import Query, query_names
from qifkg.query.parameter_warnings import parameter_warnings
from qifkg.query.parameters import bound_text
from qifkg.query.text_numbers import text_number_warnings
from qifkg.query.unknown_names import unknown_names
from qifkg.rdf.sparql_text import Term, has_subquery_in_graph
from qifkg.store.index.queryable import Index

_SUBQUERY_IN_GRAPH = (
    "the rows may be wrong: Oxigraph, which evaluates the query, does not keep a subquery inside "
    "GRAPH ?g to that graph. Put GRAPH ?g inside the subquery, and select ?g there"
)


def engine_warnings(text: str) -> tuple[str, ...]:
    """A sentence for each way in which the engine will answer a query otherwise than was meant."""
    of_subquery = (_SUBQUERY_IN_GRAPH,) if has_subquery_in_graph(text) else ()
    return (*of_subquery, *text_number_warnings(text))


def query_warnings(
    query: Query, given: Mapping[str, str], typed: Mapping[str, list[Term]] | None = None
) -> tuple[str, ...]:
    """Those of the engine, with the parameters bound. Tests hold the library's queries to none."""
    if query.name in query_names():
        return ()
    return engine_warnings(bound_text(query, given, typed=typed))


def answer_warnings(
    index: Index,
    query: Query,
    given: Mapping[str, str],
    typed: Mapping[str, list[Term]] | None = None,
) -> tuple[str, ...]:
    """Those of the query, and one for each parameter that can match nothing."""
    return (
        *query_warnings(query, given, typed),
        *parameter_warnings(index, query, given, set(typed or ())),
        *unknown_names(index, query, given),
    )
