"""Run a query with Python values for its parameters, and give Python values back."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import pyoxigraph as ox
import rdflib

from qifkg.api.arguments import Plain, as_text, key_text, plain, wrong
from qifkg.api.parameter_terms import binding_of
from qifkg.errors import QueryError
from qifkg.mapping.units import number
from qifkg.notebook.result_lists import Rows
from qifkg.query.answer_warnings import answer_warnings
from qifkg.query.column_types import column_types, datatype_of
from qifkg.query.library import Query, library_query, packaged_query, parse_query, query_names
from qifkg.query.parameters import bound_text
from qifkg.query.recall import Caveats, caveats_of
from qifkg.query.table_answers import as_answer, from_tables
from qifkg.query.variable_uses import VariableUses
from qifkg.rdf.rdflib_graphs import Value, python_value, rdflib_graph
from qifkg.store.index.queryable import Answer, Index
from qifkg.store.index.select_rows import bound_rows

_log = logging.getLogger("qifkg")


@dataclass(frozen=True)
class _Asked:
    query: Query
    answer: Answer
    notes: list[str]
    #: How parameters were understood, which matters if nothing is found.
    doubts: list[str]

    def all_notes(self, is_empty: bool) -> list[str]:
        doubts = [f"nothing was found; {doubt}" for doubt in self.doubts if is_empty]
        return [*self.notes, *warned(doubts)]


def rows_of(index: Index, query: object, parameters: object) -> Rows:
    """The answer to a library query, SELECT or ASK."""
    with _plain_errors():
        asked = _ask(index, query, parameters)
        answer = asked.answer
        if isinstance(answer, ox.QueryTriples):
            raise QueryError("this query gives a graph: use Store.construct")
        if isinstance(answer, ox.QueryBoolean):
            notes = asked.all_notes(not answer)
            return Rows([{"answer": bool(answer)}], {"answer": "boolean"}, notes)
        datatypes: dict[str, set[str]] = {variable.value: set() for variable in answer.variables}
        rows = []
        for solution in answer:
            terms = list(solution)
            rows.append(dict(zip(datatypes, map(python_value, terms), strict=True)))
            for seen, term in zip(datatypes.values(), terms, strict=True):
                if term is not None:
                    seen.add(datatype_of(term))
        types = column_types(asked.query, datatypes)
        has_readings = asked.query.name in query_names() and types.get("value") == "reading"
        unitless = _unitless(index, rows) if has_readings else None
    return Rows(rows, types, asked.all_notes(not rows), unitless)


def _unitless(index: Index, rows: list[dict[str, Value]]) -> set[str]:
    """Of the values that no column shows to be quantities or words, those that are quantities."""
    values = {row["value"] for row in rows if row["unit"] is None and "value_si" not in row}
    terms = [
        ox.Literal(each) for each in values if isinstance(each, str) and number(each) is not None
    ]
    text = packaged_query("store/unitless-quantities").text
    return {row["value"] for row in bound_rows(index, text, "value", terms)}


def graph_of(index: Index, query: object, parameters: object) -> rdflib.Graph:
    """The answer to CONSTRUCT or DESCRIBE."""
    with _plain_errors():
        asked = _ask(index, query, parameters)
        if not isinstance(asked.answer, ox.QueryTriples):
            raise QueryError("this query gives rows: use Store.query")
        graph = rdflib_graph(asked.answer)
    asked.all_notes(not graph)
    return graph


def warned(sentences: list[str]) -> list[str]:
    """The sentences, once they have gone to the log as warnings."""
    for sentence in sentences:
        _log.warning("%s", sentence)
    return sentences


def logged_caveats(caveats: Caveats) -> list[str]:
    """The sentences with which a recall ends, once they have gone to the log."""
    warnings = warned([caveats.warning] if caveats.warning else [])
    _log.log(logging.WARNING if caveats.not_ruled_out else logging.INFO, "%s", caveats.closing)
    return [*warnings, caveats.closing]


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError) as error:
        raise QueryError(f"the query failed: {error}") from None


def _ask(index: Index, query: object, parameters: object) -> _Asked:
    if not isinstance(query, str):
        raise wrong("query", query, "the name of a library query, or the text of one")
    is_name = query.replace("-", "").isalnum()
    found = library_query(query) if is_name else parse_query("the query", as_text("query", query))
    values = _values(parameters)
    declared = {parameter.name: parameter.type for parameter in found.parameters}
    given = {
        name: (as_text if declared.get(name, "flag") == "flag" else key_text)(name, value)
        for name, value in values.items()
    }
    undeclared = {name: value for name, value in values.items() if name not in declared}
    uses = VariableUses(found.text if undeclared else "")
    bindings = {n: b for n, v in undeclared.items() if (b := binding_of(index, uses, n, v))}
    typed = {name: each.terms for name, each in bindings.items()}
    text = bound_text(found, given, index, typed)
    answer = as_answer(from_tables(index, found) or index.query(text))
    notes = warned(list(answer_warnings(index, found, given, typed)))
    notes += warned([caution for each in bindings.values() for caution in each.cautions])
    if caveats := caveats_of(index, found, given):
        notes += logged_caveats(caveats)
    return _Asked(found, answer, notes, [each.doubt for each in bindings.values() if each.doubt])


def _values(parameters: object) -> dict[str, Plain]:
    """Those that are given, by their names without `?`."""
    if parameters is None or (isinstance(parameters, list | tuple) and not parameters):
        return {}
    if not isinstance(parameters, Mapping) or not all(isinstance(n, str) for n in parameters):
        raise wrong("parameters", parameters, 'a dict such as {"serial": "SN-1"}')
    given = ((str(name).lstrip("?$"), value) for name, value in parameters.items())
    return {name: plain(name, value) for name, value in given if value is not None}
