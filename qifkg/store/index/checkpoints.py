"""Checkpoints: finished copies of the index, made of hard links, which are all that readers open.

The writer works on a copy of its own, so whatever happens to it, every checkpoint is whole.
"""

import json
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from qifkg.store.record.disk import flush_folder, write_whole
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.locks import FileLock, Timeout

_RETRIES = 100
#: Starts the name of a checkpoint that records how far a server's index is, and has no files.
REMOTE = "remote-"


@dataclass(frozen=True)
class Checkpoint:
    name: str
    #: Of the catalogue that it was made from.
    token: str
    fingerprint: str
    #: Bytes of the log that had been taken in.
    position: int
    #: Documents that were still to be indexed.
    pending: int


def path_of(folder: StoreFolder, name: str) -> Path:
    return folder.index / "checkpoints" / name


def new_name() -> str:
    return secrets.token_hex(6)


def current(folder: StoreFolder) -> Checkpoint | None:
    try:
        found = Checkpoint(**json.loads((folder.index / "current.json").read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return None
    return found


def usable(folder: StoreFolder, checkpoint: Checkpoint) -> bool:
    if folder.remote.exists():
        return checkpoint.name.startswith(REMOTE)
    return (path_of(folder, checkpoint.name) / "CURRENT").exists()


def withdraw(folder: StoreFolder) -> None:
    """Have readers wait for a new index, and the next writer start it from nothing."""
    (folder.index / "current.json").unlink(missing_ok=True)
    flush_folder(folder.index)


def publish(folder: StoreFolder, checkpoint: Checkpoint) -> None:
    (folder.index / "checkpoints").mkdir(exist_ok=True)
    flush_folder(folder.index / "checkpoints")
    for remaining in reversed(range(_RETRIES)):
        try:
            write_whole(folder.index / "current.json", json.dumps(asdict(checkpoint)).encode())
            break
        except PermissionError:
            # Windows will not replace a file in the instant that a reader has it open.
            if not remaining:
                raise
            time.sleep(0.02)
    flush_folder(folder.index)
    sweep(folder)


def clone(source: Path, target: Path) -> None:
    """Table files never change, so they are shared; the rest is copied."""
    target.mkdir(parents=True)
    for file in source.iterdir():
        if file.suffix == ".sst":
            with suppress(OSError):
                os.link(file, target / file.name)
                continue
        shutil.copyfile(file, target / file.name)


@contextmanager
def lease(folder: StoreFolder) -> Iterator[Checkpoint | None]:
    """The newest checkpoint, which is not deleted until the block ends or the process dies."""
    while found := current(folder):
        path = folder.index / "readers" / f"{found.name}.{secrets.token_hex(6)}"
        lock = FileLock(path, timeout=10, thread_local=False)
        # On a read-only medium there can be no lease, and no writer to fear either.
        with suppress(OSError):
            lock.acquire()
        try:
            if current(folder) == found:
                yield found
                return
        finally:
            lock.release()
            with suppress(OSError):
                path.unlink()
    yield None


def sweep(folder: StoreFolder) -> None:
    """Delete the checkpoints that are neither the newest nor being read. For the writer only."""
    newest = current(folder)
    kept = {newest.name} if newest else set()
    for path in (folder.index / "readers").glob("*.*"):
        if path.stem in kept:
            continue
        try:
            with FileLock(path, timeout=0):
                pass
            path.unlink(missing_ok=True)
        except (Timeout, OSError):
            kept.add(path.stem)
    for path in (folder.index / "checkpoints").glob("*"):
        if path.name not in kept:
            shutil.rmtree(path, ignore_errors=True)
