"""A worksheet that is set up for printing, in which every cell is text and none is cut."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import xlsxwriter  # type: ignore[import-untyped]
from xlsxwriter.utility import quote_sheetname, xl_range_abs  # type: ignore[import-untyped]

from qifkg.reports.first_article.text_wrap import ems_for, wrapped

#: For the workbook. A column's width counts digits of this font, each 7 pixels wide.
DEFAULT_FONT = {"font_name": "Arial", "font_size": 10}
_POINTS_PER_DIGIT, _PADDING, _INDENT = 5.25, 4, 8
_FONT_SIZE, _LINE_HEIGHT = 9, 1.36
#: Longer text goes on in the next row. That keeps a row within a page and within Excel's 409
#: points, and a cell far below Excel's 32,767 characters.
_MOST_LINES = 20
#: In points. A higher heading would leave no room on the page, and only its last row is repeated.
_HIGHEST_HEADING = 190
_BOX = {"border": 1, "font_size": _FONT_SIZE}
_STYLES: dict[str, dict[str, Any]] = {
    "plain": _BOX,
    "label": _BOX | {"bold": True, "bg_color": "#E8ECF1"},
    "small label": _BOX | {"bold": True, "bg_color": "#E8ECF1", "font_size": 7},
    "strong": _BOX | {"bold": True},
    "failed": _BOX | {"bold": True, "bg_color": "#F8D7D7"},
    "open": _BOX | {"bold": True, "bg_color": "#FFF2CC"},
    "title": {"bold": True, "font_size": 12},
}


class Cell(NamedTuple):
    text: str = ""
    style: str = "plain"
    #: How many columns it covers.
    span: int = 1
    #: Against the border, a minus sign is easily overlooked.
    is_indented: bool = False
    #: Defined names. Each covers the cells that have it, so those must make up one block.
    names: tuple[str, ...] = ()
    #: The names of a table's columns all cover the same rows.
    is_in_table: bool = False


def width_for(cell: Cell) -> int:
    """The width of a column in which a cell's text would not wrap."""
    style = _STYLES[cell.style]
    points: float = ems_for(cell.text, "bold" in style) * style["font_size"]
    return math.ceil((points + _INDENT * cell.is_indented) / _POINTS_PER_DIGIT)


class PrintedSheet:
    """Filled row by row, from the top."""

    def __init__(
        self, book: xlsxwriter.Workbook, name: str, widths: Sequence[int], *, landscape: bool
    ) -> None:
        self.widths = widths
        self._book = book
        self._sheet = sheet = book.add_worksheet(name)
        common = {"num_format": "@", "text_wrap": True, "valign": "top"}
        self._formats = {
            (key, indent): book.add_format(common | own | {"align": "left", "indent": indent})
            for key, own in _STYLES.items()
            for indent in (0, 1)
        }
        self._heights: list[float] = []
        #: By name, the row and column of its first cell, and of its last.
        self._named: dict[str, tuple[int, int, int, int]] = {}
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        if landscape:
            sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.65)
        sheet.set_footer("&L&8&A&R&8Page &P of &N")
        sheet.center_horizontally()
        sheet.hide_gridlines(2)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def across(
        self, text: str, style: str = "plain", lines: int = 1, names: tuple[str, ...] = ()
    ) -> None:
        """Add a row of one cell."""
        self.row([Cell(text, style, len(self.widths), names=names)], lines)

    def row(self, cells: Sequence[Cell], lines: int = 1) -> None:
        """Add a row that is at least so many lines high, or several if its text needs them."""
        starts = [sum(cell.span for cell in cells[:at]) for at in range(len(cells))]
        texts = [self._wrapped(cell, start) for cell, start in zip(cells, starts, strict=True)]
        size = max(_STYLES[cell.style]["font_size"] for cell in cells)
        needed = max(lines, *map(len, texts))
        for first in range(0, needed, _MOST_LINES):
            for cell, start, text in zip(cells, starts, texts, strict=True):
                part = "".join(text[first : first + _MOST_LINES])
                # A name stays one cell when only a neighbour's text goes on.
                names = cell.names if part or not first or cell.is_in_table else ()
                self._write(start, cell._replace(text=part, names=names))
            # Text that ends with a line break shows one line more.
            shown = min(needed - first, _MOST_LINES + 1)
            height = shown * size * _LINE_HEIGHT + _PADDING
            self._sheet.set_row(len(self._heights), height)
            self._heights.append(height)

    def end_heading(self) -> None:
        """Repeat the rows so far on each page, and keep them in view."""
        count = len(self._heights)
        if sum(self._heights) <= _HIGHEST_HEADING:
            self._sheet.repeat_rows(0, count - 1)
            self._sheet.freeze_panes(count, 0)
        elif self._heights[-1] <= _HIGHEST_HEADING:
            self._sheet.repeat_rows(count - 1)

    def define_names(self) -> None:
        """Call this after the last row. A name begins with that of the sheet, as `Form1_`."""
        sheet = self._sheet.name
        for name, block in self._named.items():
            place = f"={quote_sheetname(sheet)}!{xl_range_abs(*block)}"
            self._book.define_name(f"{sheet.replace(' ', '')}_{name}", place)

    def _wrapped(self, cell: Cell, start: int) -> list[str]:
        style = _STYLES[cell.style]
        points = sum(self.widths[start : start + cell.span]) * _POINTS_PER_DIGIT
        points -= _INDENT * cell.is_indented
        return wrapped(cell.text, points / style["font_size"], "bold" in style)

    def _write(self, column: int, cell: Cell) -> None:
        row, text = len(self._heights), cell.text
        style = self._formats[cell.style, cell.is_indented]
        for name in cell.names:
            # Merged cells keep their text in the first, so a name leaves out the others.
            self._named[name] = (*self._named.get(name, (row, column))[:2], row, column)
        if cell.span > 1:
            self._sheet.merge_range(row, column, row, column + cell.span - 1, "", style)
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take such text for its own markup, and write it as XML.
            self._sheet.write_rich_string(row, column, text[0], style, text[1:], style)
        elif text:
            self._sheet.write_string(row, column, text, style)
        else:
            self._sheet.write_blank(row, column, None, style)
