"""Jobs that run a query and write its result."""

import codecs
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import IO

import pyoxigraph as ox

from qifkg.errors import QueryError, UnknownKeyError
from qifkg.plain_text import write_csv
from qifkg.query import answers
from qifkg.query.answer_warnings import answer_warnings, engine_warnings
from qifkg.query.library import Query, library_query
from qifkg.query.parameters import bound_text
from qifkg.query.recall import Caveats, caveats_of
from qifkg.query.table_answers import from_tables
from qifkg.rdf.terms import BASE, PREFIXES
from qifkg.server.http.negotiation import CSV, GRAPHS, JSON, ROWS, negotiate
from qifkg.server.refusals import Refusal
from qifkg.server.workers.spool import Payload, payload
from qifkg.store.index.queryable import Answer, Index
from qifkg.store.record.folder import StoreFolder
from qifkg.tables.table_reader import Selection

_POSITION = re.compile(r"error at (\d+):(\d+): (.*)", re.DOTALL)


def protocol_result(
    index: Index,
    folder: StoreFolder,
    text: str,
    default_graphs: Sequence[str],
    named_graphs: Sequence[str],
    accept: str,
) -> Payload:
    for iri in (*default_graphs, *named_graphs):
        try:
            ox.NamedNode(iri)
        except ValueError:
            raise QueryError(f"the graph name {iri!r} is not an absolute IRI") from None
    with evaluating():
        answer = ask(index, text, default_graphs, named_graphs)
        warnings = engine_warnings(text)
        if isinstance(answer, ox.QueryTriples):
            return replace(graph_payload(answer, accept), warnings=warnings)
        media_type = negotiate(accept, ROWS)
        format_ = ox.QueryResultsFormat.from_media_type(media_type)
        return payload(media_type, lambda output: answer.serialize(output, format_), warnings)


def library_result(
    index: Index, folder: StoreFolder, name: str, parameters: Mapping[str, str], accept: str
) -> Payload:
    """An answer as `qifkg query` writes it, so the CSV is the one for spreadsheets."""
    try:
        query = library_query(name)
    except QueryError:
        raise UnknownKeyError(f"there is no query named {name!r}; see /api/queries") from None
    media_type = negotiate(accept, (JSON, CSV))
    with evaluating():
        text = bound_text(query, parameters, index)
        answer = from_tables(index, query) or index.query(text)
        caveats = caveats_of(index, query, parameters)
        warnings = warnings_of(index, query, parameters, caveats)
        if media_type == CSV:
            result = payload(CSV, lambda output: write_sheet(answer, output), warnings)
            return with_count(result, caveats)
        if isinstance(answer, ox.QueryTriples):
            media_type = ox.RdfFormat.JSON_LD.media_type
        result = payload(media_type, lambda output: _write_json(answer, warnings, output), warnings)
        return with_count(result, caveats)


def with_count(result: Payload, caveats: Caveats | None) -> Payload:
    """A recall's rows do not show how many parts cannot be ruled out, so that is sent beside."""
    return replace(result, not_ruled_out=len(caveats.not_ruled_out)) if caveats else result


def warnings_of(
    index: Index, query: Query, given: Mapping[str, str], caveats: Caveats | None
) -> tuple[str, ...]:
    """What `qifkg query` prints after `warning:`."""
    of_recall = [caveats.warning] if caveats and caveats.warning else []
    return (*answer_warnings(index, query, given), *of_recall)


def _write_json(answer: Answer | Selection, warnings: Sequence[str], output: IO[bytes]) -> None:
    """Who opens the address in a browser sees no header, so the warnings are in the body too."""
    if not warnings or isinstance(answer, ox.QueryTriples):
        answers.write_json(answer, output)
        return
    answers.write_json(answer, written := io.BytesIO())
    # Some parsers of results refuse anything after the rows.
    found = {"warnings": warnings} | json.loads(written.getvalue())
    output.write(f"{json.dumps(found, ensure_ascii=False)}\n".encode())


def write_sheet(answer: Answer | Selection, output: IO[bytes]) -> None:
    # Without a byte order mark, Excel reads a file in the machine's legacy code page.
    output.write(codecs.BOM_UTF8)
    write_csv(*answers.cells(answer), output)


def graph_payload(
    triples: Iterable[ox.Triple], accept: str, prefixes: Mapping[str, str] = PREFIXES
) -> Payload:
    media_type = negotiate(accept, GRAPHS)
    format_ = ox.RdfFormat.from_media_type(media_type)
    # JSON-LD with prefixes gets a context, and simple clients expect the expanded form.
    used = dict(prefixes) if format_ == ox.RdfFormat.TURTLE else None
    return payload(media_type, lambda output: ox.serialize(triples, output, format_, prefixes=used))


def ask(
    index: Index, text: str, default_graphs: Sequence[str] = (), named_graphs: Sequence[str] = ()
) -> Answer:
    """Run a client's query. The Protocol has the service supply a base IRI."""
    try:
        return index.query(f"BASE <{BASE}>\n{text}", default_graphs, named_graphs)
    except QueryError as error:
        found = _POSITION.search(str(error))
        if not found:
            raise
        where = f"line {max(int(found[1]) - 1, 1)}, column {found[2]}"
        cause = " ".join(found[3].split())[:200]
        raise QueryError(f"syntax error at or before {where}: {cause}") from None


@contextmanager
def evaluating() -> Iterator[None]:
    """Oxigraph evaluates as the answer is read, so this goes around the reading too."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        status = 400 if "is not supported" in str(error) else 500
        raise Refusal(status, f"the query failed: {error}") from None
