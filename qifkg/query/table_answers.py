"""Library queries that visit every measurement are answered from the tables, as SPARQL would."""

import io
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING, Any, cast

import pyoxigraph as ox

from qifkg.data_folders import QUERIES
from qifkg.query.library import Query, packaged_query
from qifkg.rdf.terms import XSD, decimal_text, string
from qifkg.store.index.queryable import Answer, Index
from qifkg.tables.table_reader import Selection, packaged_sql

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


def from_tables(index: Index, query: Query) -> Selection | None:
    """The rows of a library query that has a file in `queries/tables/`; None for any other."""
    has_sql = query.name in (path.stem for path in (QUERIES / "tables").glob("*.sql"))
    if has_sql and query == packaged_query(query.name):
        return index.tables.select(packaged_sql(f"tables/{query.name}"))
    return None


def text_cells(found: Selection) -> Iterator[list[str]]:
    """Each value as the text that SPARQL gives for it."""
    return (
        [v if type(v) is str else "" if v is None else _number(v) for v in row]
        for row in found.rows
    )


def _number(value: float) -> str:
    return decimal_text(value) if isinstance(value, float) else str(value)


def as_answer(found: Answer | Selection) -> Answer:
    """Rows of the tables as SPARQL solutions, which are made as they are read."""
    if not isinstance(found, Selection):
        return found
    lines = cast(IO[bytes], io.BufferedReader(_Stream(_tsv_lines(found))))
    return ox.parse_query_results(lines, ox.QueryResultsFormat.TSV)


def _tsv_lines(found: Selection) -> Iterator[bytes]:
    yield ("\t".join(f"?{name}" for name in found.columns) + "\n").encode()
    for row in found.rows:
        yield ("\t".join(map(_term, row)) + "\n").encode()


def _term(value: Any) -> str:
    if isinstance(value, str):
        return string(value).replace("\t", "\\t")
    if isinstance(value, float):
        return f'"{decimal_text(value)}"^^<{XSD}double>'
    return "" if value is None else str(value)


class _Stream(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._rest = b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer", /) -> int:
        target = memoryview(buffer)
        chunk = self._rest or next(self._chunks, b"")
        size = min(len(chunk), len(target))
        target[:size], self._rest = chunk[:size], chunk[size:]
        return size
