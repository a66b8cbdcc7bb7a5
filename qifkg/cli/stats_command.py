"""`qifkg stats`"""

import codecs
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from qifkg.cli import options
from qifkg.cli.console import (
    data_output,
    for_this_store,
    print_lines,
    say,
    say_written,
    screen_size,
    warn_of_csv,
)
from qifkg.errors import QueryError
from qifkg.plain_text import one_line

if TYPE_CHECKING:
    from qifkg.audit.stats_report import StatsReport

#: A longer table of series would push the answers off a terminal.
_SCREENFUL = 12


class StatsFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    CSV = "csv"
    XLSX = "xlsx"
    HTML = "html"


def stats(
    store: options.StoreOption = options.DEFAULT_STORE,
    part: options.PartOption = None,
    plant: options.PlantOption = None,
    serial: options.SerialOption = None,
    start: options.FromOption = None,
    until: options.UntilOption = None,
    lot: options.LotOption = None,
    supplier: options.SupplierOption = None,
    order: options.OrderOption = None,
    nonconformance: options.NonconformanceOption = None,
    aliases: options.AliasesOption = None,
    characteristic: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Only this characteristic, in detail: its balloon number, name or UUID, or a "
            "series as a report prints it.",
        ),
    ] = None,
    subgroup_size: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="X-bar and R charts with subgroups of N consecutive parts, up to 25; 1 for "
            "individuals. By default as in a QIF study.",
        ),
    ] = None,
    strict_identity: Annotated[
        bool,
        typer.Option("--strict-identity", help="Match characteristics across files only by UUID."),
    ] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="List every series, also on a terminal.")
    ] = False,
    format_: Annotated[
        StatsFormat | None,
        typer.Option("--format", help="By default from the output file's extension, else text."),
    ] = None,
    output: options.OutputOption = None,
) -> None:
    """Show what fails most, is least capable, and is drifting."""
    from qifkg.audit.scope import Scope
    from qifkg.audit.stats_report import stats as run
    from qifkg.reports.stats.wording import answers
    from qifkg.store.record.folder import StoreFolder

    names = (part, plant, serial, lot, supplier, order, nonconformance, characteristic)
    options.require_text(*filter(None, names))
    format_ = format_ or options.format_of(output, StatsFormat.TEXT)
    if format_ is StatsFormat.XLSX and output is None:
        raise QueryError("a workbook needs a file; add -o stats.xlsx")
    report = run(
        StoreFolder(store),
        Scope(plant, part, serial, start, until, lot, supplier, order, nonconformance),
        aliases,
        characteristic=characteristic,
        subgroup_size=subgroup_size,
        strict_identity=strict_identity,
    )
    if format_ is StatsFormat.TEXT:
        is_brief = output is None and screen_size() is not None and not everything
        print_lines(_text_lines(report, is_brief), output)
    else:
        _write(report, format_, output)
    say_written(output)
    if format_ is StatsFormat.CSV:
        warn_of_csv(output)
    for question, answer in answers(report) if output else ():
        say(one_line(f"{question}: {answer}"))
    for note in report.notes if format_ is not StatsFormat.TEXT else ():
        say(one_line(f"note: {note}"))


def _text_lines(report: "StatsReport", is_brief: bool) -> Iterator[str]:
    from qifkg.reports.stats.text_report import answer_lines, ranking_lines, series_lines

    count = len(report.characteristics)
    yield one_line(f"Statistics of {report.scope}")
    answers = ["", *answer_lines(report)]
    # A file is read from the top, but a terminal is left showing the end.
    yield from () if is_brief else answers
    yield from ranking_lines(report, 5) if is_brief else ranking_lines(report)
    if not is_brief or count <= _SCREENFUL:
        yield from series_lines(report.characteristics)
    yield from answers if is_brief else ()
    if is_brief and count > _SCREENFUL:
        yield from ("", f"Add --all to list all {count:,} series, -o stats.html for charts,")
        yield "or --characteristic NAME for the details of one."
    yield from [""] * bool(report.notes)
    yield from (one_line(for_this_store(f"note: {note}")) for note in report.notes)


def _write(report: "StatsReport", format_: StatsFormat, output: Path | None) -> None:
    from qifkg.reports.stats import records

    with data_output(output) as file:
        if format_ is StatsFormat.CSV:
            # Without a byte order mark, Excel reads a file in the machine's legacy code page.
            file.write(codecs.BOM_UTF8 if output else b"")
            records.write_series_csv(report, file)
        elif format_ is StatsFormat.XLSX:
            records.write_workbook(report, report.scope, report.notes, file)
        elif format_ is StatsFormat.JSON:
            file.write(records.json_text(report, report.scope, report.notes).encode())
        else:
            file.write(report.html().encode())
