"""Read a store: always from a checkpoint, so that a writer may be at work meanwhile."""

import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

import pyoxigraph as ox

from qifkg.errors import StoreError
from qifkg.store.index import checkpoints
from qifkg.store.index.checkpoints import Checkpoint
from qifkg.store.index.fingerprint import fingerprint
from qifkg.store.index.queryable import CheckableIndex, Index, OxigraphIndex
from qifkg.store.record import log
from qifkg.store.record.folder import StoreFolder
from qifkg.store.remote import remote_settings

if TYPE_CHECKING:
    from qifkg.store.record.catalog import Catalog

_log = logging.getLogger("qifkg")


def is_current(folder: StoreFolder, checkpoint: Checkpoint | None) -> bool:
    return bool(
        checkpoint
        and checkpoints.usable(folder, checkpoint)
        and checkpoint.fingerprint == fingerprint()
        and not checkpoint.pending
        and checkpoint.position == log.size(folder.log)
    )


def refresh(folder: StoreFolder) -> None:
    """Finish what an interrupted run or an upgrade left undone, or say that rows may be missing."""
    folder.require()
    newest = checkpoints.current(folder)
    if is_current(folder, newest) and folder.catalog.exists():
        return
    from qifkg.store.writer import writing

    try:
        with writing(folder, "indexing", wait=0) as writer:
            for message in writer.index():
                _log.warning("%s", message)
    except StoreError as error:
        if not (newest and checkpoints.usable(folder, newest)):
            raise
        _log.warning("the index is not up to date, so rows may be missing: %s", error)


@contextmanager
def open_index(folder: StoreFolder) -> Iterator[Index]:
    refresh(folder)
    with open_checkpoint(folder) as index:
        yield index


@contextmanager
def open_checkpoint(folder: StoreFolder) -> Iterator[CheckableIndex]:
    """The index as it was last published, whether or not that is up to date."""
    with checkpoints.lease(folder) as checkpoint:
        try:
            if checkpoint is None:
                raise OSError("there is no checkpoint")
            index = index_at(folder, checkpoint)
        except (OSError, RuntimeError) as error:
            cause = f"the index cannot be opened ({error}); run `qifkg reindex`"
            raise StoreError(f"{folder.path}: {cause}") from None
        yield index


def index_at(folder: StoreFolder, checkpoint: Checkpoint) -> CheckableIndex:
    """For a checkpoint that is leased. A server has no checkpoints: it shows what it has now."""
    if remote := remote_settings.load(folder):
        from qifkg.store.remote.remote_index import RemoteIndex

        return RemoteIndex(folder, remote)
    return OxigraphIndex(ox.Store.read_only(str(checkpoints.path_of(folder, checkpoint.name))))


@contextmanager
def open_catalog(folder: StoreFolder, *, refreshed: bool = True) -> Iterator["Catalog"]:
    """The store's files and documents; also a `Library` to resolve links in.

    The server takes it as it is, not `refreshed`: no request may set off indexing.
    """
    from qifkg.store.record.catalog import Catalog

    if refreshed:
        refresh(folder)
    with closing(Catalog(folder)) as catalog:
        if catalog.state() is None:
            raise StoreError(f"{folder.catalog}: the catalogue cannot be read; run `qifkg reindex`")
        yield catalog
