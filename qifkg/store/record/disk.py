"""Writes that survive a crash, and errors that say what a failed one means."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from qifkg import platforms
from qifkg.errors import StoreError
from qifkg.platforms import PARTIAL, patiently, sync

#: Characters of the longest path in an index, whose libraries cannot take the extended form.
_INDEX_ROOM = 65


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """Afterwards `path` holds what was written; if this is interrupted, what it held before."""
    partial = path.with_name(secrets.token_hex(8) + PARTIAL)
    try:
        with partial.open("wb") as file:
            yield file
            file.flush()
            sync(file.fileno())
        patiently(lambda: partial.replace(path))
    finally:
        with suppress(OSError):
            partial.unlink()


def write_whole(path: Path, data: bytes) -> None:
    """As `whole_file`, for bytes that are at hand."""
    with whole_file(path) as file:
        file.write(data)


def delete(path: Path) -> None:
    """Delete a file, if it is there."""
    patiently(lambda: path.unlink(missing_ok=True))


def flush_file(path: Path) -> None:
    """Make a file durable that was written and closed."""
    with patiently(lambda: path.open("r+b")) as file:
        sync(file.fileno())


def flush_folder(folder: Path) -> None:
    """Make the names in a folder durable. Windows cannot open a folder, and has no need to."""
    with suppress(PermissionError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            sync(descriptor)
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):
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
        if type(error) is sqlite3.DatabaseError:
            raise StoreError(
                f"{store}: the catalogue is damaged ({cause}); run `qifkg reindex`"
            ) from error
        if platforms.long_path(store, _INDEX_ROOM) != store:
            cause += " (the store's path may be too long for Windows: move it to a shorter one)"
        raise StoreError(
            f"{store}: cannot write: {cause}. What was stored before is safe; "
            "fix the cause and run the command again"
        ) from error
