"""Read a first article workbook back from its XML."""

import zipfile
from collections import namedtuple

from lxml import etree
from xlsxwriter.utility import xl_cell_to_rowcol

Line = namedtuple(
    "Line",
    "number location designator requirement result tooling nonconformance feature limits "
    "verdict comments",
)


class Report:
    """The rows of each sheet. No cell may be anything but text."""

    def __init__(self, path, done):
        self.code, self.err = done.code, done.err
        with zipfile.ZipFile(path) as book:
            shared = etree.fromstring(book.read("xl/sharedStrings.xml"))
            self.book = etree.fromstring(book.read("xl/workbook.xml"))
            self.xml = [
                etree.fromstring(book.read(f"xl/worksheets/sheet{n}.xml")) for n in (1, 2, 3, 4)
            ]
        texts = ["".join(each.itertext()) for each in shared]
        self.form1, self.form2, self.form3, missing = (_rows(each, texts) for each in self.xml)
        self.missing = missing[2:]
        first = [row[0] for row in self.form3].index("5. Char. no.") + 1
        self.lines = [Line(*row) for row in self.form3[first:] if any(row)]
        self.answer, self.grounds = next(row[1:3] for row in self.form1 if row[0].startswith("19."))

    def field(self, number):
        """The text below a label of Form 1."""
        return next(
            below[column]
            for row, below in zip(self.form1, self.form1[1:], strict=False)
            for column, label in enumerate(row)
            if label.startswith(f"{number}. ")
        )

    @property
    def blocks(self):
        """For each defined name, its sheet, and the row and column of its first and last cell."""
        found = {}
        for each in self.book.iter("{*}definedName"):
            if not each.get("name").startswith("_xlnm."):
                sheet, block = each.text.split("!")
                corners = list(map(xl_cell_to_rowcol, block.split(":")))
                found[each.get("name")] = (sheet, *corners[0], *corners[-1])
        return found

    @property
    def names(self):
        """The texts under each defined name, as rows."""
        sheets = {"'Form 1'": self.form1, "'Form 2'": self.form2, "'Form 3'": self.form3}
        return {
            name: [row[left : right + 1] for row in sheets[sheet][top : bottom + 1]]
            for name, (sheet, top, left, bottom, right) in self.blocks.items()
        }

    def under(self, number):
        return [line for line in self.lines if line.number == str(number)]


def _rows(sheet, texts):
    assert sheet.find(".//{*}f") is None
    assert all(cell.get("t") == "s" for cell in sheet.iter("{*}c") if len(cell))
    return [
        [texts[int(cell[0].text)] if len(cell) else "" for cell in row]
        for row in sheet.iter("{*}row")
    ]
