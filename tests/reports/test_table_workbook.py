"""A workbook never loses a row or a character."""

import io
import zipfile

import pytest

from qifkg.errors import QifkgError
from qifkg.reports import table_workbook
from qifkg.reports.table_workbook import Table, workbook_of


def test_rows_beyond_a_sheet_go_on_in_the_next(monkeypatch):
    monkeypatch.setattr(table_workbook, "_MOST_ROWS", 5)
    data = workbook_of([Table("Parts", ["serial"], [[str(n)] for n in range(7)])])
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        sheets = [book.read(f"xl/worksheets/sheet{n}.xml") for n in (1, 2, 3)]
    assert [sheet.count(b"<row ") for sheet in sheets] == [4, 4, 2]


def test_a_text_beyond_a_cell_is_refused():
    with pytest.raises(QifkgError, match="cannot hold the 40,000 characters"):
        workbook_of([Table("Parts", ["serial"], [["x" * 40_000]])])
