"""The lock that lets one writer at a time into a store. It dies with the process that holds it."""

import logging
import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from filelock import FileLock, Timeout

from qifkg.errors import StoreError
from qifkg.platforms import is_writable
from qifkg.store.record.folder import StoreFolder

__all__ = ["FileLock", "StoreBusyError", "Timeout", "writer_lock"]

_log = logging.getLogger("qifkg")


class StoreBusyError(StoreError):
    """Another process is writing to the store."""


@contextmanager
def writer_lock(
    folder: StoreFolder, task: str, wait: float | None, optional: bool = False
) -> Iterator[None]:
    """Hold the lock for `task`, after waiting up to `wait` seconds, or without end for None.

    An `optional` lock is done without where nothing can be written, as on an archive disc.
    """
    if optional and not is_writable(folder.path):
        yield
        return
    lock = FileLock(folder.path / "writer.lock")
    note = folder.path / "writer.txt"
    try:
        lock.acquire(timeout=0)
    except Timeout:
        holder = "another process"
        with suppress(OSError):
            holder = note.read_text(encoding="utf-8").strip() or holder
        try:
            if wait != 0:
                _log.warning("waiting for the store %s: it is held by %s", folder.path, holder)
            lock.acquire(timeout=-1 if wait is None else wait)
        except Timeout:
            raise StoreBusyError(f"{folder.path}: the store is held by {holder}") from None
    try:
        since = datetime.now().isoformat(" ", "seconds")
        holder = f"{task} (process {os.getpid()} on {platform.node()}, since {since})"
        with suppress(OSError):
            note.write_text(holder, encoding="utf-8")
        yield
    finally:
        with suppress(OSError):
            note.unlink()
        lock.release()
