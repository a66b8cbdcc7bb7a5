"""Tables as an Excel workbook. Text stays text, so 0042 keeps its zeros and no formula runs."""

import math
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from io import BytesIO
from itertools import chain, count, islice
from typing import IO, Any

import xlsxwriter  # type: ignore[import-untyped]

from qifkg.errors import QifkgError

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

#: Excel's limits.
_MOST_CHARACTERS, _MOST_ROWS = 32_767, 1_048_576
_WIDEST = 48
#: The rows of a long table that decide the widths of its columns.
_SAMPLED = 1000
_HEADING = {"bold": True, "bg_color": "#E8ECF1", "bottom": 1}
_TEXT = {"num_format": "@", "text_wrap": True, "valign": "top"}


@dataclass(frozen=True)
class Table:
    """A sheet, with its column names in the first row."""

    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    #: Lines below the rows, with an empty row between, so that they are no part of the filter.
    closing: Sequence[str] = ()


def workbook_of(tables: Iterable[Table]) -> bytes:
    """Nothing is cut: a long table goes on in further sheets, and too long a text is an error."""
    data = BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        for table in tables:
            room = _MOST_ROWS - len(table.closing) - 2
            for number, start in enumerate(range(0, len(table.rows) or 1, room), 1):
                name = table.name if number == 1 else f"{table.name} {number}"
                _write_sheet(book, name, table, table.rows[start : start + room])
    return data.getvalue()


def write_long_table(
    name: str, columns: Sequence[str], rows: Iterable[Sequence[object]], output: IO[bytes]
) -> None:
    """As `workbook_of`, but row by row, and with numbers and times as Excel's own."""
    write_long_tables([(name, columns, rows)], output)


def write_long_tables(
    tables: Iterable[tuple[str, Sequence[str], Iterable[Sequence[object]]]], output: IO[bytes]
) -> None:
    """The same for several tables, each given as its name, columns and rows."""
    with tempfile.TemporaryDirectory(prefix="qifkg-", ignore_cleanup_errors=True) as scratch:
        book = xlsxwriter.Workbook(
            output, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        )
        try:
            for name, columns, rows in tables:
                _write_sheets(book, name, columns, iter(rows))
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None
        finally:
            for sheet in book.worksheets():
                sheet.row_data_fh.close()


def _write_sheets(
    book: Any, name: str, columns: Sequence[str], rows: Iterator[Sequence[object]]
) -> None:
    for number in count(1):
        of_sheet = islice(rows, _MOST_ROWS - 1)
        first = list(islice(of_sheet, _SAMPLED))
        if not first and number > 1:
            break
        sheet = book.add_worksheet(name if number == 1 else f"{name} {number}")
        _write_heading(book, sheet, columns, first)
        written = _write_values(book, sheet, chain(first, of_sheet))
        sheet.autofilter(0, 0, written, len(columns) - 1)


def _write_heading(
    book: Any, sheet: Any, columns: Sequence[str], sample: Sequence[Sequence[object]]
) -> None:
    heading = book.add_format(_TEXT | _HEADING)
    for column, label in enumerate(columns):
        longest = max((len(str(row[column] or "")) for row in sample), default=0)
        sheet.set_column(column, column, _width(label, longest))
        _write_text(sheet, 0, column, label, heading)
    sheet.freeze_panes(1, 0)


def _write_values(book: Any, sheet: Any, rows: Iterable[Sequence[object]]) -> int:
    text = book.add_format({"num_format": "@"})
    time = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
    number = 0
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            if isinstance(value, int | float) and math.isfinite(value):
                sheet.write_number(number, column, value)
            # Excel's calendar starts in 1900, and is wrong in its first months.
            elif isinstance(value, datetime) and value.year > 1900:
                sheet.write_datetime(number, column, value, time)
            elif value is not None:
                _write_text(sheet, number, column, str(value), text)
    return number


def _width(label: str, longest: int) -> float:
    """The heading needs room for the filter's button."""
    return min(max(longest * 1.15 + 1, len(label) + 4), _WIDEST)


def _write_sheet(book: Any, name: str, table: Table, rows: Sequence[Sequence[str]]) -> None:
    sheet = book.add_worksheet(name)
    plain = book.add_format(_TEXT)
    heading = book.add_format(_TEXT | _HEADING)
    for column, label in enumerate(table.columns):
        longest = max((len(row[column]) for row in rows), default=0)
        sheet.set_column(column, column, _width(label, longest))
        _write_text(sheet, 0, column, label, heading)
    for number, row in enumerate(rows, 1):
        for column, text in enumerate(row):
            _write_text(sheet, number, column, text, plain)
    bold = book.add_format({"num_format": "@", "bold": True})
    for number, line in enumerate(table.closing, len(rows) + 2):
        _write_text(sheet, number, 0, line, bold)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(table.columns) - 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > _MOST_CHARACTERS:
        raise QifkgError(
            f"a cell cannot hold the {len(text):,} characters of {text[:40]}...; write CSV instead"
        )
    if text.startswith("<r>"):
        # XlsxWriter would take such text for its own markup, and write it as XML.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    elif text:
        sheet.write_string(row, column, text, style)
