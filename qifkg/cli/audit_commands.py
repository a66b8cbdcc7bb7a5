"""`qifkg audit` and `qifkg fair`"""

import codecs
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from qifkg.cli import options
from qifkg.cli.console import data_output, print_lines, say, say_written, warn_of_csv
from qifkg.plain_text import one_line, plural

if TYPE_CHECKING:
    from qifkg.audit.report import AuditReport


class AuditFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    CSV = "csv"
    HTML = "html"


def audit(
    store: options.StoreOption = options.DEFAULT_STORE,
    format_: Annotated[
        AuditFormat | None,
        typer.Option("--format", help="By default from the output file's extension, else text."),
    ] = None,
    plant: options.PlantOption = None,
    part: options.PartOption = None,
    serial: options.SerialOption = None,
    start: options.FromOption = None,
    until: options.UntilOption = None,
    lot: options.LotOption = None,
    supplier: options.SupplierOption = None,
    order: options.OrderOption = None,
    nonconformance: options.NonconformanceOption = None,
    aliases: options.AliasesOption = None,
    output: options.OutputOption = None,
) -> None:
    """Check traceability and compare plants.

    Exit 1 if a finding is an error; 2 if a filter names something that is not in the store.
    """
    from qifkg.audit.report import audit as run
    from qifkg.audit.report_formats import caveats, headline
    from qifkg.audit.scope import Scope
    from qifkg.store.record.folder import StoreFolder

    format_ = format_ or options.format_of(output, AuditFormat.TEXT)
    options.require_text(*filter(None, (plant, part, serial, lot, supplier, order, nonconformance)))
    scope = Scope(plant, part, serial, start, until, lot, supplier, order, nonconformance)
    report = run(StoreFolder(store), scope, aliases)
    write_report(report, format_, output)
    say_written(output)
    if format_ is AuditFormat.CSV:
        warn_of_csv(output, "run `qifkg export findings -o findings.xlsx`")
    if output or format_ is not AuditFormat.TEXT:
        say(headline(report))
        for line in caveats(report):
            say(one_line(line))
    if not report.ok:
        raise typer.Exit(1)


def write_report(report: "AuditReport", format_: AuditFormat, output: Path | None) -> None:
    from qifkg.audit import report_formats

    if format_ is AuditFormat.TEXT:
        print_lines(report_formats.text_lines(report), output)
        return
    with data_output(output) as file:
        if format_ is AuditFormat.CSV:
            # Without a byte order mark, Excel reads a file in the machine's legacy code page.
            file.write(codecs.BOM_UTF8 if output else b"")
            report_formats.write_findings(report, file)
        else:
            text = (
                report.html() if format_ is AuditFormat.HTML else report_formats.json_text(report)
            )
            file.write(text.encode())


def fair(
    serial: Annotated[
        str,
        typer.Argument(
            metavar="SERIAL",
            help="The part's serial number (`qifkg query parts` lists them), or the name of a "
            "stored file with results of one part.",
        ),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.xlsx", help="The workbook to write.")
    ],
    store: options.StoreOption = options.DEFAULT_STORE,
    part: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="If several parts have the serial number: the product's name, part number or "
            "UUID, or a file name.",
        ),
    ] = None,
) -> None:
    """Write a part's first article inspection report (AS9102).

    It fills Forms 1, 2 and 3, and lists the fields that the data lacks. Exit 0 does not mean that
    the part conforms: see field 19. Exit 1 if a reading contradicts its recorded status (the
    workbook is still written); 2 if nothing is written.
    """
    from collections import Counter

    from qifkg.reports.first_article.forms import fill_forms
    from qifkg.reports.first_article.workbook import require_workbook_name, workbook
    from qifkg.store.reader import open_index
    from qifkg.store.record.folder import StoreFolder

    options.require_text(serial)
    require_workbook_name(output)
    with open_index(StoreFolder(store)) as index:
        forms = fill_forms(index, serial, part)
    with data_output(output) as file:
        file.write(workbook(forms))
    say(f"Wrote {output}, with {plural(len(forms.lines), 'line')} on Form 3. The data lacks:")
    for (form, field, need), count in Counter(gap[:3] for gap in forms.gaps).items():
        say(f"  {form}, {field} ({need}){f', {count:,} times' if count > 1 else ''}")
    say(one_line(f"Documented nonconformance: {forms.nonconformance.value}. {forms.grounds}"))
    for sentence in forms.declarations:
        say(one_line(sentence))
    for warning in (*forms.unit_warnings, *forms.other_warnings):
        say(one_line(f"warning: {warning}"))
    for contradiction in forms.contradictions:
        say(one_line(f"contradiction: {contradiction}"))
    if forms.contradictions:
        raise typer.Exit(1)
