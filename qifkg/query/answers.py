"""Write the answer to a query as rows of text, Turtle or SPARQL results JSON."""

from collections.abc import Iterator
from typing import IO

import pyoxigraph as ox

from qifkg.query.table_answers import as_answer, text_cells
from qifkg.rdf.terms import PREFIXES
from qifkg.store.index.queryable import Answer
from qifkg.tables.table_reader import Selection


def cells(answer: Answer | Selection) -> tuple[list[str], Iterator[list[str]]]:
    """Column names and rows of text, whatever the form of the query."""
    if isinstance(answer, Selection):
        return answer.columns, text_cells(answer)
    if isinstance(answer, ox.QueryBoolean):
        return ["answer"], iter([[str(bool(answer)).lower()]])
    if isinstance(answer, ox.QueryTriples):
        return ["subject", "predicate", "object"], (list(map(_text, triple)) for triple in answer)
    return [v.value for v in answer.variables], (list(map(_text, row)) for row in answer)


def _text(term: object) -> str:
    if isinstance(term, ox.NamedNode | ox.Literal):
        return term.value
    return "" if term is None else str(term)


def write_json(answer: Answer | Selection, output: IO[bytes]) -> None:
    """SPARQL results JSON; for a graph, JSON-LD."""
    answer = as_answer(answer)
    if isinstance(answer, ox.QueryTriples):
        answer.serialize(output, ox.RdfFormat.JSON_LD)
    else:
        answer.serialize(output, ox.QueryResultsFormat.JSON)
    output.write(b"\n")


def turtle(triples: ox.QueryTriples) -> bytes:
    return ox.serialize(triples, None, ox.RdfFormat.TURTLE, prefixes=PREFIXES) or b""
