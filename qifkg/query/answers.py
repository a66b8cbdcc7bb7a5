"""Write the answer to a query as rows of cells, Turtle or SPARQL results JSON."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import IO

import pyoxigraph as ox

from qifkg.query.table_answers import as_answer, text_cells
from qifkg.rdf.terms import PREFIXES, XSD
from qifkg.store.index.queryable import Answer
from qifkg.tables.table_reader import Selection

_NUMBERS = {XSD + name for name in ("integer", "decimal", "double", "float")}
#: Excel keeps this many digits of a number.
_DIGITS = 15


def cells(answer: Answer | Selection) -> tuple[list[str], Iterator[list[str]]]:
    """Column names and rows of text, whatever the form of the query."""
    if isinstance(answer, Selection):
        return answer.columns, text_cells(answer)
    if isinstance(answer, ox.QueryBoolean):
        return ["answer"], iter([[str(bool(answer)).lower()]])
    if isinstance(answer, ox.QueryTriples):
        return ["subject", "predicate", "object"], (list(map(_text, triple)) for triple in answer)
    return [v.value for v in answer.variables], (list(map(_text, row)) for row in answer)


def typed_cells(answer: Answer | Selection) -> tuple[list[str], Iterator[Sequence[object]]]:
    """As `cells`, but a number is a number. A time stays text, which keeps its zone."""
    if isinstance(answer, Selection):
        return answer.columns, iter(answer.rows)
    if isinstance(answer, ox.QuerySolutions):
        return [v.value for v in answer.variables], (list(map(_typed, row)) for row in answer)
    return cells(answer)


def _typed(term: object) -> object:
    if isinstance(term, ox.Literal) and term.datatype.value in _NUMBERS:
        is_exact = term.datatype.value.endswith(("integer", "decimal"))
        with suppress(ValueError):
            number = float(term.value)
            fits = not is_exact or len(term.value.strip("+-0.").replace(".", "")) <= _DIGITS
            return number if fits and math.isfinite(number) else term.value
    return _text(term) or None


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
