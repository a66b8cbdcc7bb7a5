"""Ask packaged SQL about some documents only, so that its cost does not grow with the store."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from qifkg.tables.database import literals
from qifkg.tables.table_reader import Parameters, Tables, packaged_sql

#: Beyond this many documents, reading all is as quick as naming each.
MOST_NAMED = 200
_AUDITED = re.compile(r"\baudited\(([\w.]+)\)")
_INCLUDE = re.compile(r"^ *-- include (\S+)$", re.MULTILINE)


def narrowed_rows(
    tables: Tables,
    path: str,
    documents: Collection[str] | None = None,
    parameters: Parameters | None = None,
) -> Iterator[dict[str, Any]]:
    """The rows of a file of SQL: at least those about the `documents`, or with None all.

    In the file, `audited(column)` is true of those documents, and a line `-- include NAME` stands
    for `queries/patterns/NAME.sql`.
    """
    found = tables.select(narrowed(_whole(path), documents), parameters)
    return (
        {name: v for name, v in zip(found.columns, row, strict=True) if v is not None}
        for row in found.rows
    )


def narrowed(sql: str, documents: Collection[str] | None) -> str:
    """The SQL with each `audited(column)` true of at least these documents, or with None of all."""
    is_all = documents is None or len(documents) > MOST_NAMED
    # DuckDB skips parts of its files for values that are written out, and not for a parameter.
    named = "" if is_all else literals(sorted(documents or [""]))
    return _AUDITED.sub(lambda m: "true" if is_all else f"({m[1]} IN ({named}))", sql)


def _whole(path: str) -> str:
    return _INCLUDE.sub(lambda line: _whole(f"patterns/{line[1]}"), packaged_sql(path))
