"""The list of originals that a writer is about to store, and has not logged yet.

By it, an original that a killed ingest left is told from one whose event the log has lost.
"""

import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass

from qifkg.platforms import patiently, sync
from qifkg.store.record.disk import delete, flush_folder, write_whole
from qifkg.store.record.folder import StoreFolder


@dataclass(frozen=True)
class Incoming:
    sha512: str
    name: str
    #: Where the file was read.
    source: str


def announce(folder: StoreFolder, files: Iterable[Incoming]) -> None:
    """Add to the list durably, before the originals are written."""
    if not (lines := _lines(files)):
        return
    is_new = not folder.incoming.exists()
    with patiently(lambda: folder.incoming.open("ab")) as file:
        # A killed run may have left half a line.
        file.write(b"\n" + lines)
        file.flush()
        sync(file.fileno())
    if is_new:
        flush_folder(folder.path)


def announced(folder: StoreFolder) -> list[Incoming]:
    found = []
    with suppress(FileNotFoundError):
        for line in patiently(folder.incoming.read_bytes).splitlines():
            with suppress(ValueError, TypeError):
                found.append(Incoming(**json.loads(line)))
    return list(dict.fromkeys(found))


def keep_only(folder: StoreFolder, is_unlogged: Callable[[str], bool]) -> None:
    """Take off the list each file whose SHA-512 fails the test."""
    if not folder.incoming.exists():
        return
    if left := [file for file in announced(folder) if is_unlogged(file.sha512)]:
        write_whole(folder.incoming, _lines(left))
    else:
        delete(folder.incoming)


def _lines(files: Iterable[Incoming]) -> bytes:
    return "".join(json.dumps(asdict(file)) + "\n" for file in files).encode()
