"""Jobs that give the answer to a query as one page of a table, or as a file for a spreadsheet."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pyoxigraph as ox

from qifkg.query.answer_warnings import query_warnings
from qifkg.query.library import Query
from qifkg.query.parameters import bound_text
from qifkg.query.recall import caveats_of
from qifkg.query.table_answers import as_answer, from_tables
from qifkg.server.http.negotiation import CSV
from qifkg.server.pages.node_names import Name, names_of
from qifkg.server.pages.views import Asked, Paged, paged
from qifkg.server.sparql.query_jobs import ask, evaluating, warnings_of, with_count, write_sheet
from qifkg.server.workers.spool import Payload, payload
from qifkg.store.index.queryable import Answer, Index
from qifkg.store.record.folder import StoreFolder
from qifkg.tables.table_reader import Selection

#: Characters of a cell. A page of whole point clouds would be too much for a browser.
_LONGEST = 2000


@dataclass(frozen=True)
class Table:
    columns: list[str]
    rows: Paged[list[Name | str]]
    #: For a recall, what its rows do not show.
    caveats: tuple[str, ...] = ()
    #: Why its rows may be wrong.
    warnings: tuple[str, ...] = ()


def table(
    index: Index, folder: StoreFolder, query: Query, given: dict[str, str], asked: Asked
) -> Table:
    with evaluating():
        columns, found = _rows(as_answer(_answer(index, query, given)))
        page = paged(found, asked, size=100)
    nodes = (term.value for row in page.items for term in row if isinstance(term, ox.NamedNode))
    names = names_of(index, nodes)
    cells = page.showing([_cell(term, names) for term in row] for row in page.items)
    if caveats := caveats_of(index, query, given):
        return Table(columns, cells, tuple(filter(None, (caveats.warning, caveats.closing))))
    return Table(columns, cells, warnings=query_warnings(query, given))


def sheet(index: Index, folder: StoreFolder, query: Query, given: dict[str, str]) -> Payload:
    with evaluating():
        answer = _answer(index, query, given)
        caveats = caveats_of(index, query, given)
        warnings = warnings_of(index, query, given, caveats)
        result = payload(CSV, lambda output: write_sheet(answer, output), warnings)
        return with_count(result, caveats)


def _answer(index: Index, query: Query, given: dict[str, str]) -> Answer | Selection:
    text = bound_text(query, given, index)
    return from_tables(index, query) or ask(index, text)


def _rows(answer: Answer) -> tuple[list[str], Iterable[Sequence[object]]]:
    if isinstance(answer, ox.QueryBoolean):
        return ["answer"], [["yes" if answer else "no"]]
    if isinstance(answer, ox.QueryTriples):
        return ["subject", "predicate", "object"], map(tuple, answer)
    return [variable.value for variable in answer.variables], map(tuple, answer)


def _cell(term: object, names: dict[str, Name]) -> Name | str:
    if isinstance(term, ox.NamedNode):
        return names[term.value]
    text = term.value if isinstance(term, ox.Literal) else "" if term is None else str(term)
    rest = len(text) - _LONGEST
    return f"{text[:_LONGEST]}… ({rest:,} more characters in the download)" if rest > 0 else text
