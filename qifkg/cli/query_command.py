"""`qifkg query`"""

import codecs
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from qifkg.cli import options
from qifkg.cli.console import data_output, print_lines, say, say_written, warn_of_csv
from qifkg.errors import QueryError
from qifkg.plain_text import plural, table_lines, write_csv

if TYPE_CHECKING:
    from qifkg.query.library import Query
    from qifkg.store.index.queryable import Answer
    from qifkg.tables.table_reader import Selection


class AnswerFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    XLSX = "xlsx"


def query(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="NAME|FILE|-", help="A library query, a SPARQL file, or - for standard input."
        ),
    ] = None,
    store: options.StoreOption = options.DEFAULT_STORE,
    param: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE",
            help="A parameter of the query. In your own SPARQL it sets a variable to text, or to "
            "an <IRI>.",
        ),
    ] = None,
    format_: Annotated[
        AnswerFormat | None,
        typer.Option("--format", help="By default from the output file's extension, else table."),
    ] = None,
    output: options.OutputOption = None,
    list_: Annotated[
        bool, typer.Option("--list", help="List the library's queries and their parameters.")
    ] = False,
) -> None:
    """Answer a question from the query library, or your own in SPARQL.

    In SPARQL, kg:value and the limits are text, as the file writes them. To compare, sort or
    compute, use kg:valueSI (in metres or radians) or a cast: FILTER (xsd:double(?value) > 4.25).
    """
    from qifkg.query.answer_warnings import answer_warnings
    from qifkg.query.parameters import bound_text
    from qifkg.query.recall import caveats_of
    from qifkg.query.table_answers import from_tables
    from qifkg.store.reader import open_index
    from qifkg.store.record.folder import StoreFolder

    if list_:
        print_lines(_listing())
        return
    if source is None:
        raise QueryError("name a query; `qifkg query --list` shows the library")
    asked, given = _read_query(source), _parameters(param or [])
    format_ = format_ or options.format_of(output, AnswerFormat.TABLE)
    if format_ is AnswerFormat.XLSX and output is None:
        raise QueryError("a workbook needs a file: add -o FILE.xlsx")
    # A wrong parameter is reported before the store is opened, which may mean rebuilding it.
    bound_text(asked, given)
    with open_index(StoreFolder(store)) as index:
        text = bound_text(asked, given, index)
        try:
            answer = from_tables(index, asked) or index.query(text)
            _write(answer, format_, output)
        except (OSError, RuntimeError) as error:
            raise QueryError(f"the query failed: {error}") from None
        say_written(output)
        if format_ is AnswerFormat.CSV:
            warn_of_csv(output)
        for sentence in answer_warnings(index, asked, given):
            say(f"warning: {sentence}")
        if caveats := caveats_of(index, asked, given):
            if caveats.warning:
                say(f"warning: {caveats.warning}")
            say(caveats.closing)


def _listing() -> list[str]:
    from qifkg.query.library import library_query, query_names

    lines = []
    for found in map(library_query, query_names()):
        lines += [found.name, f"    {found.question}"]
        for p in found.parameters:
            lines.append(f"    --param {p.name}=...  {p.about}{' (optional)' * p.optional}")
    return lines


def _read_query(source: str) -> "Query":
    from qifkg.query.library import library_query, parse_query, query_names

    if source != "-" and (source in query_names() or not Path(source).is_file()):
        return library_query(source)
    data = sys.stdin.buffer.read() if source == "-" else Path(source).read_bytes()
    # Windows PowerShell writes UTF-16 by default, and Notepad may add a byte-order mark.
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        raise QueryError(f"{source}: the query is not in UTF-8; save it as UTF-8") from None
    return parse_query("the query" if source == "-" else source, text)


def _parameters(pairs: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not equals:
            raise QueryError(f"--param {pair}: expected KEY=VALUE")
        if found.setdefault(key.lstrip("?$"), value) != value:
            raise QueryError(f"the parameter {key} is given twice")
    return found


def _write(answer: "Answer | Selection", format_: AnswerFormat, output: Path | None) -> None:
    import pyoxigraph as ox

    from qifkg.query import answers

    if format_ is AnswerFormat.TABLE and not isinstance(answer, ox.QueryTriples):
        columns, rows = answers.cells(answer)
        listed = list(rows)
        print_lines(table_lines(columns, listed), output)
        say(plural(len(listed), "row"))
        return
    with data_output(output) as file:
        if format_ is AnswerFormat.CSV:
            # Without a byte order mark, Excel reads a file in the machine's legacy code page.
            file.write(codecs.BOM_UTF8 if output else b"")
            write_csv(*answers.cells(answer), file)
        elif format_ is AnswerFormat.XLSX:
            from qifkg.reports.table_workbook import write_long_table

            write_long_table("Answer", *answers.typed_cells(answer), file)
        elif format_ is AnswerFormat.TABLE and isinstance(answer, ox.QueryTriples):
            file.write(answers.turtle(answer))
        else:
            answers.write_json(answer, file)
