"""The forms as a workbook. Every cell is text, so that 10.0050 keeps its zero and nothing runs."""

from collections.abc import Iterable, Sequence
from io import BytesIO

import xlsxwriter  # type: ignore[import-untyped]

from qifkg.errors import QifkgError
from qifkg.reports.first_article.forms import LINE_LABELS, MEMBER_LABELS, Field, Forms

_MOST_CHARACTERS = 32767
_CELL = {"num_format": "@", "text_wrap": True, "valign": "top", "border": 1}


class _Sheet:
    def __init__(self, book: xlsxwriter.Workbook, name: str, title: str, widths: list[int]) -> None:
        self.sheet = book.add_worksheet(name)
        self.plain = book.add_format(_CELL)
        self.label = book.add_format(_CELL | {"bold": True, "bg_color": "#E8ECF1"})
        self.row = 2
        self.sheet.write_string(0, 0, title, book.add_format({"bold": True, "font_size": 14}))
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)

    def fields(self, fields: Iterable[Field]) -> None:
        for field in fields:
            self._line([field.label, field.value], labels=1)
        self.row += 1

    def table(self, labels: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        self._line(labels, labels=len(labels))
        for row in rows:
            self._line(row, labels=0)
        self.row += 1

    def _line(self, texts: Sequence[str], labels: int) -> None:
        for column, text in enumerate(texts):
            style = self.label if column < labels else self.plain
            if len(text) > _MOST_CHARACTERS:
                raise QifkgError(
                    f"a cell cannot hold the {len(text):,} characters of {text[:40]}..."
                )
            if text.startswith("<r>"):
                # XlsxWriter would take such text for its own markup, and write it as XML.
                self.sheet.write_rich_string(self.row, column, text[0], text[1], text[2:], style)
            elif text:
                self.sheet.write_string(self.row, column, text, style)
            else:
                self.sheet.write_blank(self.row, column, None, style)
        self.row += 1


def workbook(forms: Forms) -> bytes:
    data = BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        first = _Sheet(
            book, "Form 1", "AS9102 Form 1: part number accountability", [36, 44, 16, 22, 18]
        )
        first.fields(forms.head)
        first.table([*MEMBER_LABELS, "Serial number"], forms.members)
        first.fields(forms.foot)
        widths = [19, 19, 17, 52, 14, 8, 14, 26, 19, 34]
        third = _Sheet(book, "Form 3", "AS9102 Form 3: characteristic accountability", widths)
        third.fields(forms.head[:4])
        third.sheet.repeat_rows(third.row)
        third.table(LINE_LABELS, forms.lines)
        gaps = _Sheet(book, "Missing", "Fields that the data lacks", [10, 36, 42, 44])
        gaps.table(["Form", "Field", "Need", "Where"], forms.gaps)
    return data.getvalue()
