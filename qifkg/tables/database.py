"""DuckDB, set up for machines that are offline and short of memory; and SQL for the segments."""

import glob
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from qifkg.errors import StoreError
from qifkg.tables.segments import DamagedTablesError, Segment
from qifkg.tables.table_layouts import layouts

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

#: Beyond this, sorts, joins and groups go to disk.
MEMORY_LIMIT = "512MB"
#: Each thread needs memory of its own.
_MOST_THREADS = 4


def connect(spill_folder: Path) -> "DuckDBPyConnection":
    """An empty database. What does not fit in memory goes to files in `spill_folder`."""
    import duckdb

    connection = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "python_enable_replacements": False,
            "enable_external_file_cache": False,
            "threads": _threads(),
        }
    )
    configure(connection, spill_folder)
    return connection


def configure(connection: "DuckDBPyConnection", spill_folder: Path) -> None:
    """Set the limits of a database that has not yet spilled, and where it will."""
    connection.execute(
        f"SET memory_limit = {literal(MEMORY_LIMIT)}; SET threads = {_threads()}; "
        f"SET temp_directory = {literal(str(spill_folder.absolute()))}; "
        "SET enable_progress_bar = false"
    )


def _threads() -> int:
    return min(os.cpu_count() or 1, _MOST_THREADS)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Raise what a caller expects in place of DuckDB's errors. A fault in SQL stays as it is."""
    import duckdb

    try:
        yield
    except duckdb.OutOfMemoryException as error:
        cause = f"out of memory, or of space for temporary files ({_first_line(error)})"
        raise StoreError(cause) from None
    except (duckdb.ProgrammingError, duckdb.DataError) as error:
        if ".parquet" not in _first_line(error):
            raise
        raise DamagedTablesError(_first_line(error)) from None
    except duckdb.Error as error:
        if isinstance(error, duckdb.IOException) and "No files found" not in str(error):
            raise OSError(_first_line(error)) from None
        raise DamagedTablesError(_first_line(error)) from None
    except RuntimeError as error:
        if str(error) == "Query interrupted":
            raise KeyboardInterrupt from None
        raise


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0]


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def literals(texts: Iterable[str]) -> str:
    return ", ".join(map(literal, texts))


def pattern_of(path: Path) -> str:
    """DuckDB takes the name of a file to read for a pattern."""
    return glob.escape(str(path.absolute()))


def json_lines(file: str, types: Mapping[str, str]) -> str:
    """A SELECT of a file with a JSON object on each line. `file` is SQL for its `pattern_of`."""
    columns = ", ".join(f"'{name}': '{type_}'" for name, type_ in types.items())
    return (
        f"SELECT * FROM read_json({file}, hive_partitioning = false, "
        f"format = 'newline_delimited', columns = {{{columns}}})"
    )


def unmasked_rows(folder: Path, segments: Sequence[Segment], table: str) -> str | None:
    """A SELECT of the segments' rows that are not masked; None if no segment has the table.

    It is one scan of all the files: each branch of a UNION would hold memory of its own in every
    join above it, and ten segments would exhaust the limit.
    """
    having = [each for each in segments if table in each.checksums]
    if not having:
        return None
    files = literals(pattern_of(each.file(folder, table)) for each in having)
    masks = " AND ".join(
        f"(file_index != {index} OR document NOT IN ({literals(each.masked)}))"
        for index, each in enumerate(having)
        if each.masked
    )
    return (
        f"SELECT * FROM read_parquet([{files}], hive_partitioning = false) WHERE {masks or 'true'}"
    )


def whole_table(folder: Path, segments: Sequence[Segment], table: str) -> str:
    """A SELECT of all the rows of a table."""
    nulls = (f'NULL::{type_} AS "{name}"' for name, type_ in layouts()[table].sql_types.items())
    return unmasked_rows(folder, segments, table) or f"SELECT {', '.join(nulls)} WHERE false"
