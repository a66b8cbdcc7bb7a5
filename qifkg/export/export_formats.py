"""Write rows as CSV, as a workbook or as Parquet. None of them holds all rows in memory."""

import codecs
import json
import shutil
import tempfile
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import IO

from qifkg.export.export_columns import ExportLayout
from qifkg.plain_text import write_csv
from qifkg.rdf.terms import decimal_text
from qifkg.tables import database

#: A time is in UTC, and has no zone.
Cell = str | int | float | datetime | None
Writer = Callable[[ExportLayout, Iterable[Sequence[Cell]], IO[bytes]], None]

_SQL_TYPES = {"text": "VARCHAR", "integer": "BIGINT", "number": "DOUBLE", "time": "TIMESTAMP"}


def _csv(layout: ExportLayout, rows: Iterable[Sequence[Cell]], output: IO[bytes]) -> None:
    # Without a byte order mark, Excel reads a file in the machine's legacy code page.
    output.write(codecs.BOM_UTF8)
    texts = ([v if type(v) is str else "" if v is None else _text(v) for v in row] for row in rows)
    write_csv(layout.names, texts, output)


def _text(value: Cell) -> str:
    if isinstance(value, datetime):
        # With a fraction in only some rows, pandas would not take the column for times.
        return value.isoformat(" ", "seconds")
    return decimal_text(value) if isinstance(value, float) else str(value)


def _xlsx(layout: ExportLayout, rows: Iterable[Sequence[Cell]], output: IO[bytes]) -> None:
    from qifkg.reports.table_workbook import write_long_table

    write_long_table(layout.name, layout.names, rows, output)


def _parquet(layout: ExportLayout, rows: Iterable[Sequence[Cell]], output: IO[bytes]) -> None:
    encode, names = json.JSONEncoder(default=str).encode, layout.names
    types = {column.name: _SQL_TYPES[column.type] for column in layout.columns}
    with tempfile.TemporaryDirectory(prefix="qifkg-export-") as scratch:
        lines, made = Path(scratch, "rows.jsonl"), Path(scratch, "rows.parquet")
        with lines.open("w", encoding="ascii") as file:
            file.writelines(encode(dict(zip(names, row, strict=True))) + "\n" for row in rows)
        with database.plain_errors(), database.connect(Path(scratch, "spill")) as db:
            source, target = database.json_lines(lines, types), database.literal(str(made))
            db.execute(f"COPY ({source}) TO {target} (FORMAT parquet, COMPRESSION snappy)")
        with made.open("rb") as whole:
            shutil.copyfileobj(whole, output)


#: By the ending of the file's name.
WRITERS: dict[str, Writer] = {".csv": _csv, ".xlsx": _xlsx, ".parquet": _parquet}
