"""Read a first article workbook back from its XML."""

import zipfile
from collections import namedtuple

from lxml import etree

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
        self.lines = [Line(*row) for row in self.form3[first:]]
        self.answer, self.grounds = next(row[1:3] for row in self.form1 if row[0].startswith("19."))

    def field(self, number):
        """The text below a label of Form 1."""
        return next(
            below[column]
            for row, below in zip(self.form1, self.form1[1:], strict=False)
            for column, label in enumerate(row)
            if label.startswith(f"{number}. ")
        )

    def under(self, number):
        return [line for line in self.lines if line.number == str(number)]


def _rows(sheet, texts):
    assert sheet.find(".//{*}f") is None
    assert all(cell.get("t") == "s" for cell in sheet.iter("{*}c") if len(cell))
    return [
        [texts[int(cell[0].text)] if len(cell) else "" for cell in row]
        for row in sheet.iter("{*}row")
    ]
