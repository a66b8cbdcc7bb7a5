"""The layout of the forms. Every cell is text, so that 10.0050 keeps its zero and nothing runs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from io import BytesIO
from pathlib import Path

import xlsxwriter  # type: ignore[import-untyped]

from qifkg.errors import QifkgError
from qifkg.reports.first_article import forms as fields
from qifkg.reports.first_article.conclusions import NO, YES
from qifkg.reports.first_article.form2_rows import MATERIAL, STEP
from qifkg.reports.first_article.form3_rows import NOT_MEASURED, Line
from qifkg.reports.first_article.forms import Field, Forms
from qifkg.reports.first_article.printed_sheet import DEFAULT_FONT, Cell, PrintedSheet, width_for

#: The columns of Form 3, each with its least and greatest width. The last four make up field 12.
_COLUMNS = {
    fields.NUMBER: (6, 17),
    "6. Reference location": (9, 10),
    "7. Characteristic designator": (12, 12),
    fields.REQUIREMENT: (16, 30),
    fields.RESULTS: (12, 24),
    "10. Designed or qualified tooling": (9, 13),
    fields.NONCONFORMANCE: (14, 14),
    "Feature": (7, 15),
    "Limits applied": (9, 18),
    "Status in the file; conformance": (13, 18),
    "Date, source and comments": (16, 27),
}
_ADDITIONAL = "12. Additional data and comments"
_SPARE_ROWS = 3


def require_workbook_name(path: Path) -> None:
    """Raises QifkgError if the name of the file promises another format."""
    if path.suffix and path.suffix.lower() != ".xlsx":
        raise QifkgError(f"{path}: the forms are a workbook; name a file that ends in .xlsx")


def workbook(forms: Forms) -> bytes:
    """Forms 1, 2 and 3, and the sheet "Missing", as an .xlsx file."""
    data = BytesIO()
    options = {"in_memory": True, "default_format_properties": DEFAULT_FONT}
    with xlsxwriter.Workbook(data, options) as book:
        _form1(PrintedSheet(book, "Form 1", [23, 23, 21, 17, 14], landscape=False), forms)
        _form2(PrintedSheet(book, "Form 2", [32, 16, 8, 16, 14, 16], landscape=False), forms)
        rows = list(map(_line_cells, forms.lines))
        _form3(PrintedSheet(book, "Form 3", _widths(rows), landscape=True), forms, rows)
        _missing(PrintedSheet(book, "Missing", [9, 30, 25, 36], landscape=False), forms)
    return data.getvalue()


def _names(label: str, detail: str = "") -> tuple[str, ...]:
    """The defined name of a field, such as `Field19`; none for a label without a number."""
    number = label.partition(".")[0]
    return (f"Field{number}_{detail}".rstrip("_"),) if number.isdigit() else ()


def _boxes(sheet: PrintedSheet, boxes: Sequence[Field], *spans: int, lines: int = 1) -> None:
    """Fields side by side, each with its label above its value."""
    pairs = list(zip(boxes, spans, strict=True))
    sheet.row([Cell(field.label, "label", span) for field, span in pairs])
    values = [Cell(f.value, span=span, names=_names(f.label, f.detail)) for f, span in pairs]
    sheet.row(values, lines)


def _table(
    sheet: PrintedSheet, labels: Sequence[str], rows: Iterable[Sequence[str]], span: int = 1
) -> None:
    """A table with spare rows, to be filled by hand."""
    sheet.row([Cell(label, "label", span) for label in labels])
    for row in [*rows, *[[""] * len(labels)] * _SPARE_ROWS]:
        _table_row(sheet, [Cell(text, span=span) for text in row], map(_names, labels))


def _table_row(sheet: PrintedSheet, row: Sequence[Cell], names: Iterable[tuple[str, ...]]) -> None:
    pairs = zip(row, names, strict=True)
    sheet.row([cell._replace(names=own, is_in_table=True) for cell, own in pairs])


def _comments(
    sheet: PrintedSheet, label: str, texts: Iterable[str], warnings: Iterable[str]
) -> None:
    """The last field of a form, with room for more."""
    sheet.across(label, "label")
    for text in texts:
        sheet.across(text, names=_names(label))
    for warning in warnings:
        sheet.across(f"WARNING: {warning}", "open", names=_names(label))
    sheet.across("", lines=3, names=_names(label))


def _form1(sheet: PrintedSheet, forms: Forms) -> None:
    sheet.across("AS9102 Form 1: part number accountability", "title")
    _boxes(sheet, forms.head[:4], 1, 1, 1, 2)
    sheet.end_heading()
    for first in range(4, len(forms.head), 4):
        _boxes(sheet, forms.head[first : first + 4], 1, 1, 1, 2, lines=2)
    sheet.across("Parts of an assembly (fields 15 to 18 do not apply to a detail part)", "strong")
    _table(sheet, [*fields.MEMBER_LABELS, "Serial number"], forms.members)
    label, answer = forms.nonconformance.label, forms.nonconformance.value
    style = {NO: "strong", YES: "failed"}.get(answer, "open")
    grounds = Cell(forms.grounds, span=3, names=_names(label, "Grounds"))
    sheet.row([Cell(label, "label"), Cell(answer, style, names=_names(label)), grounds])
    for first in range(0, len(forms.signatures), 2):
        _boxes(sheet, forms.signatures[first : first + 2], 3, 2, lines=2)
    warnings = (*forms.unit_warnings, *forms.other_warnings)
    _comments(sheet, "26. Comments", (*forms.inspections, *forms.declarations), warnings)
    sheet.define_names()


def _form2(sheet: PrintedSheet, forms: Forms) -> None:
    sheet.across("AS9102 Form 2: product accountability", "title")
    _boxes(sheet, forms.head[:4], 1, 2, 1, 2)
    sheet.end_heading()
    sheet.across("Materials, special processes and functional tests", "strong")
    rows = ([f"{e.kind}: {e.name}", e.specification, "", "", "", ""] for e in forms.entries)
    _table(sheet, fields.ENTRY_LABELS, rows)
    _table(sheet, fields.TEST_LABELS, (), span=3)
    kinds, texts = {entry.kind for entry in forms.entries}, []
    if MATERIAL not in kinds:
        texts.append("To be filled in: the material. The files name none for this part.")
    if STEP in kinds:
        texts.append("The files do not say which manufacturing steps are special processes.")
    texts.append(
        "To be filled in where they apply: special processes that are not listed, specifications, "
        "suppliers, approvals, certificates and functional tests. QIF does not record them, so an "
        "empty field does not mean that none is required."
    )
    _comments(sheet, "13. Comments", texts, ())
    sheet.define_names()


def _widths(rows: Sequence[Sequence[Cell]]) -> list[int]:
    """No wider than the text needs, since the page is scaled down to hold all the columns."""
    return [
        max([least, *(min(most, width_for(row[at])) for row in rows)])
        for at, (least, most) in enumerate(_COLUMNS.values())
    ]


def _form3(sheet: PrintedSheet, forms: Forms, rows: Sequence[Sequence[Cell]]) -> None:
    sheet.across("AS9102 Form 3: characteristic accountability", "title")
    _boxes(sheet, forms.head[:4], 3, 2, 3, 3)
    if forms.unit_warnings:
        sheet.across("WARNING: " + " ".join(forms.unit_warnings), "open")
    if forms.declarations:
        sheet.across(" ".join(forms.declarations))
    groups = {"Characteristic": 4, "Inspection and test results": 3, _ADDITIONAL: 4}
    sheet.row([Cell(label, "label", span) for label, span in groups.items()])
    sheet.row([Cell(label, "small label") for label in _COLUMNS])
    sheet.end_heading()
    names = [("Lines", *(_names(label) or _names(_ADDITIONAL))) for label in _COLUMNS]
    # With no line, the names still need cells.
    for row in rows or [[Cell()] * len(_COLUMNS)]:
        _table_row(sheet, row, names)
    sheet.define_names()


def _line_cells(line: Line) -> list[Cell]:
    failed = line.is_nonconforming or line.is_contradicted
    style = "failed" if failed else "open" if line.is_open else "plain"
    result = line.value or ("not measured" if line.conformance == NOT_MEASURED else "no value")
    verdict = "; ".join(filter(None, [line.status, line.conformance]))
    return [
        Cell(line.number),
        Cell(line.location),
        Cell(line.designator),
        Cell(_stacked(line.name if line.name != line.number else "", line.callout)),
        Cell(f"{line.label}: {result}" if line.label else result, style, is_indented=True),
        Cell(line.tooling),
        Cell(line.nonconformance),
        Cell(line.feature),
        Cell(line.limits, is_indented=True),
        Cell(_stacked(verdict, "CONTRADICTION" if line.is_contradicted else ""), style),
        Cell(_stacked(line.source, *line.notes)),
    ]


def _stacked(*texts: str) -> str:
    return "\n".join(filter(None, texts))


def _missing(sheet: PrintedSheet, forms: Forms) -> None:
    sheet.across("Fields that the data lacks", "title")
    sheet.row([Cell(label, "label") for label in ("Form", "Field", "Need", "Where")])
    sheet.end_heading()
    places = defaultdict(list)
    for gap in forms.gaps:
        places[gap[:3]].append(gap.where)
    for what, where in places.items():
        sheet.row([*map(Cell, what), Cell("; ".join(filter(None, where)))])
