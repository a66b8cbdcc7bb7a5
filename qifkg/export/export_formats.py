"""Write rows as CSV, as a workbook or as Parquet. None of them holds all rows in memory."""

import codecs
import json
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import IO

from qifkg.export.export_columns import ExportColumn, ExportLayout
from qifkg.tables import database
from qifkg.tables.table_reader import Parameters, Tables

#: A time is in UTC, and has no zone.
Cell = str | int | float | datetime | None

ENDINGS = (".csv", ".xlsx", ".parquet")

_SQL_TYPES = {"text": "VARCHAR", "integer": "BIGINT", "number": "DOUBLE", "time": "TIMESTAMP"}
_OPTIONS = {
    ".csv": r"FORMAT csv, HEADER, NEW_LINE '\r\n'",
    ".parquet": "FORMAT parquet, COMPRESSION snappy",
}
#: `plain_text.spreadsheet_cell` in SQL, where it is many times quicker. A test holds them equal.
SPREADSHEET_CELL = r"""if(
  ascii({0}) IN (9, 13, 43, 45, 61, 64) AND length({0}) > 1
    AND NOT regexp_full_match({0}, '[+-]?(\p{{Nd}}+\.?\p{{Nd}}*|\.\p{{Nd}}+)([eE][+-]?\p{{Nd}}+)?'),
  '''' || {0}, {0})"""


@dataclass(frozen=True)
class SqlRows:
    """Rows that DuckDB can write without handing each to Python."""

    sql: str
    parameters: Parameters


Rows = SqlRows | Iterable[Sequence[Cell]]


def fetched(tables: Tables, rows: Rows) -> Iterable[Sequence[Cell]]:
    """The rows as Python values."""
    return tables.select(rows.sql, rows.parameters).rows if isinstance(rows, SqlRows) else rows


def write_rows(
    tables: Tables, layout: ExportLayout, rows: Rows, ending: str, output: IO[bytes]
) -> int:
    """Write in the format of one of `ENDINGS`, and return how many rows there were."""
    if ending == ".xlsx":
        return _workbook(layout, fetched(tables, rows), output)
    with tempfile.TemporaryDirectory(prefix="qifkg-export-") as scratch:
        if not isinstance(rows, SqlRows):
            rows = _spooled(layout, rows, Path(scratch, "rows.jsonl"))
        made = Path(scratch, "table")
        cells = ", ".join(f'{_cell(each, ending)} AS "{each.name}"' for each in layout.columns)
        count = tables.copy(
            f"SELECT {cells} FROM ({rows.sql}\n)", rows.parameters, made, _OPTIONS[ending]
        )
        # Without a byte order mark, Excel reads a file in the machine's legacy code page.
        output.write(codecs.BOM_UTF8 if ending == ".csv" else b"")
        with made.open("rb") as whole:
            shutil.copyfileobj(whole, output)
    return count


def _cell(column: ExportColumn, ending: str) -> str:
    value = f'"{column.name}"::{_SQL_TYPES[column.type]}'
    if ending == ".csv" and column.type == "time":
        # With a fraction in only some rows, pandas would not take the column for times.
        return f"date_trunc('second', {value})"
    if column.type == "time":
        # Only this type is marked as UTC in Parquet. A plain cast would go by the machine's zone.
        return f"timezone('UTC', {value})"
    return SPREADSHEET_CELL.format(value) if (ending, column.type) == (".csv", "text") else value


def _spooled(layout: ExportLayout, rows: Iterable[Sequence[Cell]], path: Path) -> SqlRows:
    encode, names = json.JSONEncoder(default=str).encode, layout.names
    with path.open("w", encoding="ascii") as file:
        file.writelines(encode(dict(zip(names, row, strict=True))) + "\n" for row in rows)
    types = {column.name: _SQL_TYPES[column.type] for column in layout.columns}
    return SqlRows(database.json_lines("$spool", types), {"spool": database.pattern_of(path)})


def _workbook(layout: ExportLayout, rows: Iterable[Sequence[Cell]], output: IO[bytes]) -> int:
    from qifkg.reports.table_workbook import write_long_table

    count = 0

    def counted() -> Iterator[Sequence[Cell]]:
        nonlocal count
        for row in rows:
            count += 1
            yield row

    write_long_table(layout.name, layout.names, counted(), output)
    return count
