"""`qifkg archive search` and `show`"""

import codecs
import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qifkg.cli import options
from qifkg.cli.console import data_output, print_lines, say, warn_of_csv
from qifkg.cli.query_command import AnswerFormat
from qifkg.errors import QueryError
from qifkg.plain_text import one_line, plural, table_lines, write_csv

if TYPE_CHECKING:
    from qifkg.archive.entries import Entry, Fields

_COLUMNS = ("file", "qpid", "area", "part", "serial", "plant", "validation", "signature")
#: Values that a cell of the table shows before it counts the rest.
_MOST = 2


def _filter(about: str, *names: str) -> Any:
    return typer.Option(*names, metavar="TEXT", help=about)


def search(
    store: options.StoreOption = options.DEFAULT_STORE,
    file: Annotated[str | None, _filter("A file name.")] = None,
    qpid: Annotated[str | None, _filter("The document's QPId (QIF Persistent Identifier).")] = None,
    version: Annotated[str | None, _filter("The version of QIF.", "--qif-version")] = None,
    area: Annotated[
        str | None, _filter("design, plan, resources, rules, results or statistics.")
    ] = None,
    part: Annotated[str | None, _filter("A product's name or part number.")] = None,
    revision: Annotated[str | None, _filter("A product's revision.")] = None,
    serial: Annotated[str | None, _filter("A serial number.")] = None,
    lot: Annotated[str | None, _filter("A lot number.")] = None,
    plant: Annotated[
        str | None, _filter("A plant, in any spelling of plants.toml in the store.")
    ] = None,
    software: Annotated[str | None, _filter("The application that wrote it.")] = None,
    security: Annotated[
        str | None, _filter("A security classification; qifkg reports it and restricts nothing.")
    ] = None,
    export_control: Annotated[str | None, _filter("An export control classification.")] = None,
    validation: Annotated[str | None, _filter("valid, invalid or 'not validated'.")] = None,
    signature: Annotated[str | None, _filter("A signature outcome, such as broken.")] = None,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="DATE", help="The first day of creation or inspection."),
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="The last day, included.")
    ] = None,
    format_: Annotated[
        AnswerFormat | None,
        typer.Option("--format", help="By default from the output file's extension, else table."),
    ] = None,
    output: options.OutputOption = None,
) -> None:
    """List the documents that match every filter.

    Letter case and spacing are ignored, and * is a wildcard. CSV, Excel and JSON give every field.
    """
    given = dict(locals())
    from qifkg.archive import entries
    from qifkg.audit.report import aliases_of
    from qifkg.store.reader import open_catalog, open_index
    from qifkg.store.record.folder import StoreFolder

    wanted = {name: given[name] for name in entries.FIELDS if given.get(name) is not None}
    format_ = format_ or options.format_of(output, AnswerFormat.TABLE)
    if format_ is AnswerFormat.XLSX and output is None:
        raise QueryError("a workbook needs a file; add -o documents.xlsx")
    with open_catalog(StoreFolder(store)) as catalog, open_index(StoreFolder(store)) as index:
        aliases = aliases_of(catalog.folder) if plant else None
        found = entries.search(index, wanted, start, until, aliases)
        if format_ is AnswerFormat.TABLE:
            _write_table(list(found.values()), output)
        elif format_ is AnswerFormat.JSON:
            _write_json(entries.entries(index, catalog, found), output)
        else:
            _write_sheet(entries.entries(index, catalog, found), format_, output)
    say(plural(len(found), "document"))


def _write_table(found: list["Fields"], output: Path | None) -> None:

    def cell(values: list[str]) -> str:
        return ", ".join(values[:_MOST]) + (f" +{len(values) - _MOST}" if values[_MOST:] else "")

    rows = ([cell(fields[name]) for name in _COLUMNS] for fields in found)
    print_lines(table_lines(_COLUMNS, rows), output)


def _write_sheet(found: list["Entry"], format_: AnswerFormat, output: Path | None) -> None:
    from qifkg.archive.entries import FIELDS
    from qifkg.rdf.terms import document_iri

    def row(entry: "Entry") -> list[str]:
        sizes, digests = [str(f.size) for f in entry.files], [f.sha512 for f in entry.files]
        lists = [*(entry.fields[name] for name in FIELDS), sizes, digests]
        return [*map("; ".join, lists), document_iri(entry.digest)]

    columns = [*FIELDS, "size", "sha512", "document"]
    with data_output(output) as file:
        if format_ is AnswerFormat.XLSX:
            from qifkg.reports.table_workbook import write_long_table

            write_long_table("Documents", columns, map(row, found), file)
            return
        file.write(codecs.BOM_UTF8 if output else b"")
        write_csv(columns, map(row, found), file)
    warn_of_csv(output)


def _write_json(found: list["Entry"], output: Path | None) -> None:
    with data_output(output) as file:
        file.write(
            json.dumps({"documents": [e.as_json() for e in found]}, indent=2).encode() + b"\n"
        )


def show(
    key: options.DocumentArgument,
    store: options.StoreOption = options.DEFAULT_STORE,
) -> None:
    """Show the archive's record of a document, with its events."""
    import pyoxigraph as ox

    from qifkg.archive.entries import entries, fields_of
    from qifkg.query.rows import rows_about
    from qifkg.rdf.terms import document_iri
    from qifkg.store.reader import open_catalog, open_index
    from qifkg.store.record.arrivals import Arrivals
    from qifkg.store.record.document_keys import find_document
    from qifkg.store.record.folder import StoreFolder

    options.require_text(key)
    with open_catalog(StoreFolder(store)) as catalog, open_index(StoreFolder(store)) as index:
        digest = find_document(catalog, key)
        facts = [("document", document_iri(digest))]
        for entry in entries(index, catalog, fields_of(index, [digest])):
            facts += _facts(entry)
        facts += (("came in", file) for file in Arrivals(catalog.folder).of_documents([digest]))
        node = ox.NamedNode(document_iri(digest))
        for row in rows_about(index, "archive/events", "document", [node]):
            where = " (in another store)" * (row["elsewhere"] == "true")
            facts.append(("event", "{time} {type}, {outcome}: {note}".format_map(row) + where))
    print_lines(f"{name:<17}{one_line(value)}" for name, value in facts)


def _facts(entry: "Entry") -> Iterator[tuple[str, str]]:
    for name, values in entry.fields.items():
        if values and name not in ("file", "signature"):
            yield name.replace("_", " "), ", ".join(values)
    for file in entry.files:
        yield "file", f"{file.name}, {plural(file.size, 'byte')}"
        yield "  sha512", file.sha512
        yield "  signature", ": ".join(filter(None, (file.signature, file.signature_note)))
        if file.signer:
            yield "  signer", file.signer
    yield from (("depends on", f"{need}: {need.status}") for need in entry.dependencies)
    for name, counts in (("counted", entry.counts), ("declared", entry.declared)):
        yield from ((name, f"{kind} {count}") for kind, count in counts.items())
