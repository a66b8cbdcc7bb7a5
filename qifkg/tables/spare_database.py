"""Keep one emptied database for the next use. Making one takes longer than most questions do."""

import os
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from qifkg.tables import database

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

#: DuckDB refuses the first statement once it has spilled, and any after a fatal error; such a
#: database is not kept. Its threads give back their memory only as they end. The rest puts a new
#: catalogue in place of the one in use.
_EMPTYING = """
    SET temp_directory = '';
    SET threads = 1;
    ATTACH ':memory:' AS other; USE other; DETACH memory;
    ATTACH ':memory:' AS memory; USE memory; DETACH other
"""

_spare: deque["DuckDBPyConnection"] = deque(maxlen=1)

if hasattr(os, "register_at_fork"):
    # A child would inherit the database without its threads.
    os.register_at_fork(before=_spare.clear)


@contextmanager
def empty_database(spill_folder: Path) -> Iterator["DuckDBPyConnection"]:
    """As `database.connect`. Nobody else has the database until the block ends."""
    import duckdb

    try:
        owner = _spare.pop()
    except IndexError:
        owner = database.connect(spill_folder)
    is_kept = False
    try:
        # Closing this cursor closes all that were made from it, with their unread answers.
        with owner.cursor() as connection:
            database.configure(connection, spill_folder)
            yield connection
        with suppress(duckdb.Error):
            owner.execute(_EMPTYING)
            is_kept = True
    finally:
        if is_kept:
            _spare.append(owner)
        else:
            owner.close()
