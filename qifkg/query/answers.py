"""Write the answer to a query as a table, CSV or SPARQL results JSON."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import IO

import pyoxigraph as ox

from qifkg.rdf.terms import PREFIXES
from qifkg.store.index.queryable import Answer

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def one_line(text: str) -> str:
    """Text that cannot move a terminal's cursor or start a line of its own."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def spreadsheet_cell(text: str) -> str:
    """Text that a spreadsheet will not run as a formula: an apostrophe goes before such text."""
    risky = text.startswith(("=", "+", "-", "@", "\t", "\r")) and not _NUMBER.fullmatch(text)
    return "'" + text if risky and len(text) > 1 else text


def cells(answer: Answer) -> tuple[list[str], Iterator[list[str]]]:
    """Column names and rows of text, whatever the form of the query."""
    if isinstance(answer, ox.QueryBoolean):
        return ["answer"], iter([[str(bool(answer)).lower()]])
    if isinstance(answer, ox.QueryTriples):
        return ["subject", "predicate", "object"], (list(map(_text, triple)) for triple in answer)
    return [v.value for v in answer.variables], (list(map(_text, row)) for row in answer)


def _text(term: object) -> str:
    if isinstance(term, ox.NamedNode | ox.Literal):
        return term.value
    return "" if term is None else str(term)


def write_csv(columns: Sequence[str], rows: Iterable[Sequence[str]], output: IO[bytes]) -> None:
    text = io.TextIOWrapper(output, encoding="utf-8", newline="")
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(map(spreadsheet_cell, row) for row in rows)
    text.detach()


def write_json(answer: Answer, output: IO[bytes]) -> None:
    """SPARQL results JSON; for a graph, JSON-LD."""
    if isinstance(answer, ox.QueryTriples):
        answer.serialize(output, ox.RdfFormat.JSON_LD)
    else:
        answer.serialize(output, ox.QueryResultsFormat.JSON)
    output.write(b"\n")


def turtle(triples: ox.QueryTriples) -> bytes:
    return ox.serialize(triples, None, ox.RdfFormat.TURTLE, prefixes=PREFIXES) or b""


def table_lines(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    """Aligned columns. No cell is ever shortened."""
    body = [list(map(one_line, row)) for row in rows]
    widths = [max(map(_width, column)) for column in zip(columns, *body, strict=True)]
    for row in [columns, ["-" * width for width in widths], *body]:
        padded = (cell + " " * (w - _width(cell)) for cell, w in zip(row, widths, strict=True))
        yield "  ".join(padded).rstrip()


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return len(text) + wide - sum(bool(unicodedata.combining(char)) for char in text)
