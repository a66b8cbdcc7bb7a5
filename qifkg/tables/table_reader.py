"""Read the tables of one checkpoint in SQL."""

import json
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qifkg.data_folders import QUERIES
from qifkg.tables.database import literal, plain_errors, whole_table
from qifkg.tables.segments import Segment, read_manifest, require_sound
from qifkg.tables.spare_database import empty_database
from qifkg.tables.table_layouts import layouts
from qifkg.vocabulary.datatypes import INTEGER, NUMBER

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

#: By name. A list or set of texts is given to SQL as a list, for `IN $name` or `unnest($name)`.
Parameters = Mapping[str, object]

_COMMENT = re.compile(r"^\s*--.*$", re.MULTILINE)
_SOURCE = re.compile(r"\b(?:FROM|JOIN)\s+(\w+)", re.IGNORECASE)
_PARAMETER = re.compile(r"\$([a-z_]+)")
_ROWS_AT_ONCE = 2048
#: For a file's text, in place of a cast, which would take `1_000`, `0x10` and `infinity`.
_MACROS = {
    name: f"if(regexp_full_match(text, '{pattern.pattern}'), TRY_CAST(text AS {type_}), NULL)"
    for name, pattern, type_ in (
        ("as_number", NUMBER, "DOUBLE"),
        ("as_integer", INTEGER, "INTEGER"),
    )
}


@dataclass(frozen=True)
class Selection:
    """The answer to some SQL. Its rows are fetched as they are read, and can be read once."""

    columns: list[str]
    rows: Iterator[tuple[Any, ...]]


@cache
def packaged_sql(path: str) -> str:
    """A file of SQL by its path below `queries/`, without `.sql`."""
    return (QUERIES / f"{path}.sql").read_text(encoding="utf-8")


@cache
def view_names() -> frozenset[str]:
    return frozenset(path.stem for path in (QUERIES / "views").glob("*.sql"))


class Tables:
    """The tables of `mappings/tables.toml` and the views of `queries/views/`, at one moment.

    Nothing is opened before the first question. SQL must name each table after FROM or JOIN.
    It reads a number in text with `as_number` or `as_integer`, which give NULL for anything else.
    """

    def __init__(self, folder: Path, checkpoint: str | Sequence[Segment]) -> None:
        """A writer gives the segments that it has so far in place of a checkpoint's name."""
        self.folder = folder
        self._checkpoint = checkpoint
        self._connection: DuckDBPyConnection | None = None
        self._opened = ExitStack()
        self._defined: set[str] = set()

    @cached_property
    def segments(self) -> Sequence[Segment]:
        name = self._checkpoint
        return read_manifest(self.folder, name) if isinstance(name, str) else name

    def rows(self, path: str, parameters: Parameters | None = None) -> Iterator[dict[str, Any]]:
        """The rows of a packaged file of SQL, each with those of its values that are not NULL."""
        found = self.select(packaged_sql(path), parameters)
        return (
            {name: v for name, v in zip(found.columns, row, strict=True) if v is not None}
            for row in found.rows
        )

    def select(
        self, sql: str, parameters: Parameters | None = None, rows_at_once: int = _ROWS_AT_ONCE
    ) -> Selection:
        """Run one SELECT. Parameters that it does not name are ignored."""
        cursor = self._execute(sql, parameters or {})
        return Selection([column[0] for column in cursor.description], _fetch(cursor, rows_at_once))

    def copy(self, sql: str, parameters: Parameters, path: Path, options: str) -> int:
        """Write the rows of a SELECT to a file, with the options of COPY. Return how many."""
        target = f" TO {literal(str(path.absolute()))} ({options})"
        [(count,)] = _fetch(self._execute(f"COPY ({sql}\n)", parameters, target))
        return int(count)

    def close(self) -> None:
        self._opened.close()
        self._connection, self._defined = None, set()

    def _execute(self, sql: str, given: Parameters, ending: str = "") -> "DuckDBPyConnection":
        sql = _COMMENT.sub("", sql)
        values: dict[str, Any] = {name: given[name] for name in _PARAMETER.findall(sql)}
        lists = {n for n, v in values.items() if isinstance(v, list | tuple | set | frozenset)}
        # DuckDB takes a Python list in many times more slowly than the same as JSON.
        sql = _PARAMETER.sub(
            lambda p: f"from_json({p[0]}, '[\"VARCHAR\"]')" if p[1] in lists else p[0], sql
        )
        values |= {name: json.dumps(list(values[name])) for name in lists}
        with plain_errors():
            self._connection = self._connection or self._connect()
            self._define(self._connection, sql)
            # A cursor of its own lets a caller ask again while it reads.
            return self._connection.cursor().execute(sql + ending, values)

    def _connect(self) -> "DuckDBPyConnection":
        """What spills goes to the temporary folder, since a store may be on a read-only medium."""
        # A cleaner of old temporary files may have been here since a server started.
        Path(tempfile.gettempdir()).mkdir(mode=0o700, parents=True, exist_ok=True)
        spill = tempfile.TemporaryDirectory(prefix="qifkg-spill-", ignore_cleanup_errors=True)
        return self._opened.enter_context(empty_database(Path(self._opened.enter_context(spill))))

    def _define(self, connection: "DuckDBPyConnection", sql: str) -> None:
        """Create the macros and views that `sql` needs. A view costs a look into its files."""
        for name, body in _MACROS.items():
            if name in sql and name not in self._defined:
                connection.execute(f"CREATE MACRO {name}(text) AS {body}")
                self._defined.add(name)
        for name in _SOURCE.findall(sql):
            if name in self._defined:
                continue
            if name in layouts():
                require_sound(self.folder, self.segments, name)
                body = whole_table(self.folder, self.segments, name)
            elif name in view_names():
                body = _COMMENT.sub("", packaged_sql(f"views/{name}"))
                self._define(connection, body)
            else:
                continue
            connection.execute(f"CREATE VIEW {name} AS {body}")
            self._defined.add(name)


def _fetch(
    cursor: "DuckDBPyConnection", rows_at_once: int = _ROWS_AT_ONCE
) -> Iterator[tuple[Any, ...]]:
    with cursor:
        while True:
            with plain_errors():
                rows = cursor.fetchmany(rows_at_once)
            if not rows:
                return
            yield from rows
