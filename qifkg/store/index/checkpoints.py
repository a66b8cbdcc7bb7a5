"""Checkpoints: finished copies of the index, which are all that readers open.

The writer works on a copy of its own, so whatever happens to it, every checkpoint is whole.
A rebuild saves its work in a draft: a checkpoint that only the next writer opens. A checkpoint's
name is also that of the manifest of its tables, so graph and tables are published in one step.
"""

import json
import os
import secrets
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

from qifkg.platforms import patiently
from qifkg.store.index.index_version import stamp
from qifkg.store.record.disk import delete, flush_folder, write_whole
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.locks import FileLock, Timeout
from qifkg.tables import segments

#: In a checkpoint, the size of each of its other files.
_SIZES = "sizes.json"
#: Files of an open database that are no part of its data.
_NOT_DATA = ("LOCK", "LOG", _SIZES)
#: Starts the name of a checkpoint that records how far a server's index is, and has no files.
REMOTE = "remote-"
#: The name of a draft to which nothing has been written yet.
EMPTY = "empty"


@dataclass(frozen=True)
class Checkpoint:
    name: str
    #: Of the catalogue that it was made from.
    token: str
    #: Of the index version.
    stamp: str
    #: Bytes of the log that had been taken in.
    position: int
    #: Documents that were still to be indexed.
    pending: int


def path_of(folder: StoreFolder, name: str) -> Path:
    return folder.index / "checkpoints" / name


def new_name() -> str:
    return secrets.token_hex(6)


def current(folder: StoreFolder) -> Checkpoint | None:
    return _read(folder.index / "current.json")


def draft(folder: StoreFolder, token: str) -> Checkpoint | None:
    """How far an unfinished rebuild has come with the catalogue that has this token."""
    found = _read(folder.index / "draft.json")
    return found if found and found.token == token else None


def save_draft(folder: StoreFolder, checkpoint: Checkpoint) -> None:
    """Let a later writer go on from this checkpoint. Readers do not see it."""
    _point_to(folder, "draft.json", checkpoint)


def drop_draft(folder: StoreFolder) -> None:
    """Forget the draft. Its files go with the next sweep."""
    if (folder.index / "draft.json").exists():
        delete(folder.index / "draft.json")
        flush_folder(folder.index)


def _read(path: Path) -> Checkpoint | None:
    try:
        fields = json.loads(patiently(path.read_bytes))
        checksum, _, stamped = str(fields.pop("fingerprint")).rpartition(" ")
        found = Checkpoint(stamp=stamped, **fields)
    except (FileNotFoundError, ValueError, TypeError, KeyError, AttributeError):
        return None
    # Before index version 4 there was no checksum.
    return found if checksum in ("", _checksum(found)) else None


def _checksum(checkpoint: Checkpoint) -> str:
    return f"{zlib.crc32(json.dumps(asdict(checkpoint)).encode()):08x}"


def usable(folder: StoreFolder, checkpoint: Checkpoint) -> bool:
    # An index of another version may have no tables, and is still of use on a read-only medium.
    if checkpoint.stamp == stamp() and not segments.are_present(folder.tables, checkpoint.name):
        return False
    if folder.remote.exists():
        return checkpoint.name.startswith(REMOTE)
    return is_whole(path_of(folder, checkpoint.name))


def note_sizes(path: Path) -> None:
    """Note the files of a new checkpoint. RocksDB takes some that are cut for an earlier state."""
    sizes = {file.name: file.stat().st_size for file in path.iterdir()}
    write_whole(path / _SIZES, json.dumps(sizes).encode())


def is_whole(path: Path) -> bool:
    """Whether a checkpoint has all its files, at their sizes. Older ones have no note of them."""
    try:
        sizes = dict(json.loads(patiently((path / _SIZES).read_bytes)))
    except (OSError, ValueError, TypeError):
        return (path / "CURRENT").exists()
    try:
        return all((path / name).stat().st_size == size for name, size in sizes.items())
    except FileNotFoundError:
        return False


def withdraw(folder: StoreFolder) -> None:
    """Have readers wait for a new index, and the next writer start it from nothing."""
    drop_draft(folder)
    delete(folder.index / "current.json")
    flush_folder(folder.index)


def publish(folder: StoreFolder, checkpoint: Checkpoint) -> None:
    """Make this the checkpoint that readers open, in place of any draft."""
    _point_to(folder, "current.json", checkpoint)
    drop_draft(folder)
    sweep(folder)


def _point_to(folder: StoreFolder, name: str, checkpoint: Checkpoint) -> None:
    # Release 0.1.0 needs exactly these keys to notice that a log has lost its end.
    fields = asdict(checkpoint)
    fields["fingerprint"] = f"{_checksum(checkpoint)} {fields.pop('stamp')}"
    (folder.index / "checkpoints").mkdir(exist_ok=True)
    flush_folder(folder.index / "checkpoints")
    write_whole(folder.index / name, json.dumps(fields).encode())
    flush_folder(folder.index)


def clone(source: Path, target: Path) -> None:
    """RocksDB's .sst files never change, so they are shared; the rest is copied."""
    target.mkdir(parents=True)
    for file in source.iterdir():
        if file.name.startswith(_NOT_DATA):
            continue
        if file.suffix == ".sst":
            with suppress(OSError):
                os.link(file, target / file.name)
                continue
        patiently(partial(shutil.copyfile, file, target / file.name))


@contextmanager
def lease(folder: StoreFolder) -> Iterator[Checkpoint | None]:
    """The newest checkpoint, which is not deleted until the block ends or the process dies."""
    while found := current(folder):
        path = folder.index / "readers" / f"{found.name}.{secrets.token_hex(6)}"
        lock = FileLock(path, timeout=10, thread_local=False)
        # On a read-only medium there can be no lease, and no writer to fear either.
        with suppress(OSError):
            # Windows gives the lock the same error as for a file that is held, and it would wait.
            path.parent.mkdir(exist_ok=True)
            path.touch()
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
    """Delete the checkpoints that are not the newest, the draft or being read. For the writer."""
    kept = {found.name for found in (current(folder), _read(folder.index / "draft.json")) if found}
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
    segments.sweep(folder.tables, kept)
