"""`qifkg recall`"""

import codecs
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qifkg.cli import options
from qifkg.cli.console import data_output, print_lines, say, say_written, warn_of_csv
from qifkg.errors import QueryError
from qifkg.plain_text import one_line

if TYPE_CHECKING:
    from qifkg.query.recall import Recall


class RecallFormat(StrEnum):
    TEXT = "text"
    CSV = "csv"
    JSON = "json"
    XLSX = "xlsx"


def _key(about: str) -> Any:
    return typer.Option(metavar="KEY", help=about)


# Each key is a list, for a second one would else silently take the place of the first.
def recall(
    device: Annotated[
        list[str] | None,
        _key(
            "A measuring device, sensor, probe tip, tool or fixture, by serial number, name or "
            "UUID."
        ),
    ] = None,
    machine: Annotated[list[str] | None, _key("A manufacturing machine.")] = None,
    operator: Annotated[
        list[str] | None, _key("An inspector or a machine's operator, by name or employee id.")
    ] = None,
    program: Annotated[
        list[str] | None, _key("An inspection program, by file name without its folder.")
    ] = None,
    step: Annotated[list[str] | None, _key("A manufacturing step, by job or description.")] = None,
    lot: Annotated[list[str] | None, _key("A lot number.")] = None,
    supplier: Annotated[list[str] | None, _key("A supplier code.")] = None,
    order: Annotated[list[str] | None, _key("A purchase order number.")] = None,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="DATE", help="The first day or time of inspection."),
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="The last day or time of inspection.")
    ] = None,
    store: options.StoreOption = options.DEFAULT_STORE,
    format_: Annotated[
        RecallFormat | None,
        typer.Option("--format", help="By default from the output file's extension, else text."),
    ] = None,
    output: options.OutputOption = None,
) -> None:
    """List the parts affected by a device, machine, lot and so on.

    Give exactly one of --device, --machine, --operator, --program, --step, --lot, --supplier and
    --order. Letter case and spacing are ignored. Exit 0 for any answer, an empty one too.
    """
    from qifkg.audit.report import aliases_of
    from qifkg.inspections.involvement.recall_keys import SUBJECTS
    from qifkg.query.recall import Question, recall
    from qifkg.store.reader import open_index
    from qifkg.store.record.folder import StoreFolder

    options_given = (device, machine, operator, program, step, lot, supplier, order)
    given = zip(SUBJECTS, options_given, strict=True)
    keys = [(subject, name) for subject, names in given for name in names or ()]
    if len(keys) != 1:
        flags = ", ".join(f"--{subject}" for subject in SUBJECTS)
        raise QueryError(f"a recall takes exactly one of {flags}, once")
    options.require_text(keys[0][1])
    question = Question(*keys[0], start, until)
    format_ = format_ or options.format_of(output, RecallFormat.TEXT)
    if format_ is RecallFormat.XLSX and output is None:
        raise QueryError("a workbook needs a file; add -o recall.xlsx")
    folder = StoreFolder(store)
    with open_index(folder) as index:
        found = recall(index, question, aliases_of(folder))
    _write(found, format_, output)


def _write(found: "Recall", format_: RecallFormat, output: Path | None) -> None:
    from qifkg.reports import recall_formats

    if format_ is RecallFormat.TEXT:
        print_lines(recall_formats.text_lines(found), output)
        if output is None:
            return
    else:
        with data_output(output) as file:
            if format_ is RecallFormat.CSV:
                # Without a byte order mark, Excel reads a file in the machine's legacy code page.
                file.write(codecs.BOM_UTF8 if output else b"")
                recall_formats.write_recall_csv(found, file)
            elif format_ is RecallFormat.JSON:
                file.write(recall_formats.recall_json(found))
            else:
                file.write(recall_formats.recall_workbook(found))
    say_written(output)
    if format_ is RecallFormat.CSV:
        warn_of_csv(output)
    for line in recall_formats.closing_lines(found):
        say(one_line(line))
