"""Writes that survive a crash, and errors that say what a failed one means."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from qifkg.errors import StoreError

PARTIAL = ".partial"


def write_whole(path: Path, data: bytes) -> None:
    """Afterwards `path` holds `data`; if this is interrupted, it holds what it held before."""
    partial = path.with_name(secrets.token_hex(8) + PARTIAL)
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def flush_folder(folder: Path) -> None:
    """Make the names in a folder durable. Windows cannot open a folder, and has no need to."""
    with suppress(PermissionError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError as error:
            if error.errno != errno.EINVAL:
                raise
        finally:
            os.close(descriptor)


@contextmanager
def explained(store: Path) -> Iterator[None]:
    """Turn a failure of the disk into a message. Nothing reported as stored is affected by one."""
    import sqlite3

    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, sqlite3.DatabaseError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise StoreError(
            f"{store}: cannot write: {cause}. What was stored before is safe; "
            "mend the cause and run the command again"
        ) from error
