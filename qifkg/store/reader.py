"""Read a store: always from a checkpoint, so that a writer may be at work meanwhile."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import TYPE_CHECKING

import pyoxigraph as ox

from qifkg.errors import StoreError
from qifkg.platforms import is_writable
from qifkg.store.index import checkpoints
from qifkg.store.index.checkpoints import Checkpoint
from qifkg.store.index.index_version import NewerIndexError, refuse_newer, stamp
from qifkg.store.index.queryable import CheckableIndex, Index, OxigraphIndex
from qifkg.store.record import log
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.locks import StoreBusyError
from qifkg.store.remote import remote_settings
from qifkg.tables.table_reader import Tables

if TYPE_CHECKING:
    from qifkg.store.record.catalog import Catalog

_log = logging.getLogger("qifkg")


class OutdatedIndexError(StoreError):
    """An index of an earlier release that has not been rebuilt yet."""


def is_current(folder: StoreFolder, checkpoint: Checkpoint | None) -> bool:
    return bool(
        checkpoint
        and checkpoints.usable(folder, checkpoint)
        and checkpoint.stamp == stamp()
        and not checkpoint.pending
        and checkpoint.position == log.size(folder.log)
    )


def refresh(folder: StoreFolder) -> None:
    """Finish what an interrupted run or an upgrade left undone, or say that rows may be missing."""
    folder.require()
    refuse_newer(folder)
    if not (is_current(folder, checkpoints.current(folder)) and folder.catalog.exists()):
        _update(folder)


def _update(folder: StoreFolder) -> None:
    from qifkg.store.writer import writing

    try:
        with writing(folder, "indexing", wait=0) as writer:
            for message in writer.index():
                _log.warning("%s", message)
    except StoreError as error:
        newest = checkpoints.current(folder)
        if isinstance(error, NewerIndexError) or not (
            newest and checkpoints.usable(folder, newest)
        ):
            raise
        require_this_version(folder, newest.stamp, f"{error}; ")
        _log.warning("the index is not up to date, so rows may be missing: %s", error)


def require_this_version(folder: StoreFolder, stamped: str, cause: str = "") -> None:
    """Raise for an index of another version, which this release's queries might misread.

    On a read-only medium no other can be made, so an older one is read, after `refresh` has warned.
    """
    refuse_newer(folder)
    if stamped != stamp() and is_writable(folder.path):
        raise OutdatedIndexError(
            f"{cause}the index was made by an earlier release of qifkg, and gives no answers until "
            "it is rebuilt. Wait for a rebuild that is under way, or run `qifkg reindex`"
        )


@contextmanager
def open_index(folder: StoreFolder) -> Iterator[Index]:
    refresh(folder)
    with open_checkpoint(folder) as index:
        yield index


@contextmanager
def open_checkpoint(folder: StoreFolder) -> Iterator[CheckableIndex]:
    """The index as it was last published, whether or not that is up to date."""
    refuse_newer(folder)
    with checkpoints.lease(folder) as checkpoint:
        try:
            if checkpoint is None:
                raise OSError("there is no checkpoint")
            index = index_at(folder, checkpoint)
        except (OSError, RuntimeError) as error:
            cause = f"the index cannot be opened ({error}); run `qifkg reindex`"
            raise StoreError(f"{folder.path}: {cause}") from None
        with closing(index.tables):
            yield index


def index_at(folder: StoreFolder, checkpoint: Checkpoint) -> CheckableIndex:
    """For a checkpoint that is leased. A server has no checkpoints: it shows what it has now."""
    require_this_version(folder, checkpoint.stamp)
    tables = Tables(folder.tables, checkpoint.name)
    if remote := remote_settings.load(folder):
        from qifkg.store.remote.remote_index import RemoteIndex

        return RemoteIndex(folder, remote, tables)
    graph = ox.Store.read_only(str(checkpoints.path_of(folder, checkpoint.name)))
    return OxigraphIndex(graph, tables)


@contextmanager
def open_catalog(folder: StoreFolder, *, refreshed: bool = True) -> Iterator["Catalog"]:
    """The store's files and documents; also a `Library` to resolve links in.

    The server takes it as it is, not `refreshed`: no request may set off indexing.
    """
    from qifkg.store.record.catalog import Catalog

    if refreshed:
        refresh(folder)
        if _catalog_stamp(folder) != stamp() and is_current(folder, checkpoints.current(folder)):
            # An earlier release began a rebuild, and has replaced only the catalogue so far.
            _update(folder)
    refuse_newer(folder)
    require_this_version(folder, _catalog_stamp(folder))
    with closing(Catalog(folder)) as catalog:
        yield catalog


def _catalog_stamp(folder: StoreFolder) -> str:
    from qifkg.store.record.catalog import Catalog

    if folder.catalog.exists():
        with closing(Catalog(folder)) as catalog:
            if state := catalog.state():
                return state.stamp
    raise StoreError(f"{folder.catalog}: the catalogue cannot be read; run `qifkg reindex`")


@contextmanager
def open_record(folder: StoreFolder) -> Iterator["Catalog"]:
    """The catalogue for finding originals, which must be possible whatever the index's version."""
    from qifkg.store.cataloging import catalog_in_memory

    with ExitStack() as stack:
        try:
            catalog = stack.enter_context(open_catalog(folder))
        except (NewerIndexError, OutdatedIndexError, StoreBusyError):
            catalog = stack.enter_context(closing(catalog_in_memory(folder)))
        yield catalog
