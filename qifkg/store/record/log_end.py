"""The mark of how far the log has reached, by which a shortened or exchanged log is noticed.

The mark is an empty file whose name says it all. So it cannot be cut, and an older backup that is
copied over the store does not replace it.
"""

import re
from contextlib import suppress
from dataclasses import dataclass

from qifkg.store.record import log
from qifkg.store.record.disk import delete, flush_folder
from qifkg.store.record.folder import StoreFolder

_DIGITS = 16
_NAME = re.compile(rf"log\.end-(\d{{1,18}})-([0-9a-f]{{{_DIGITS}}})")


@dataclass(frozen=True)
class Mark:
    #: Bytes of the log.
    size: int
    #: The start of the hash of the event that ends there.
    hash: str

    @property
    def name(self) -> str:
        return f"log.end-{self.size}-{self.hash}"


def marks(folder: StoreFolder) -> list[Mark]:
    """As a rule one; none in a store that only release 0.1.0 has written to."""
    found = (_NAME.fullmatch(path.name) for path in folder.path.iterdir())
    return [Mark(int(name[1]), name[2]) for name in found if name]


def is_reached(folder: StoreFolder) -> bool:
    """Whether the log has each marked event in its place. This reads one line for each."""
    return all(mark == _mark_at(folder, mark.size) for mark in marks(folder))


def advance(folder: StoreFolder) -> None:
    """Mark the log's present end. For the writer, once the log is on the disk."""
    mark, earlier = _mark_at(folder, log.size(folder.log)), marks(folder)
    if mark and mark not in earlier:
        (folder.path / mark.name).touch()
    for other in earlier:
        if other != mark:
            delete(folder.path / other.name)


def hold_back(folder: StoreFolder) -> None:
    """Set a mark that no log reaches, so that no command uses the store before `advance`."""
    (folder.path / Mark(1, "0" * _DIGITS).name).touch()
    flush_folder(folder.path)


def _mark_at(folder: StoreFolder, size: int) -> Mark | None:
    with suppress(FileNotFoundError):
        if event := log.event_ending_at(folder.log, size):
            return Mark(size, event["hash"][:_DIGITS])
    return None
