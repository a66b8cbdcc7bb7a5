"""Read a store: always from a checkpoint, so that a writer may be at work meanwhile."""

import atexit
import logging
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import pyoxigraph as ox

from qifkg.errors import StoreError
from qifkg.platforms import is_writable
from qifkg.store.index import checkpoints
from qifkg.store.index.checkpoints import Checkpoint
from qifkg.store.index.index_version import NewerIndexError, refuse_newer, stamp
from qifkg.store.index.queryable import CheckableIndex, Index, OxigraphIndex
from qifkg.store.log_checking import require_whole_log
from qifkg.store.record import log
from qifkg.store.record.arrivals import telling_arrivals
from qifkg.store.record.folder import StoreFolder
from qifkg.store.remote import remote_settings
from qifkg.tables.table_reader import Tables

if TYPE_CHECKING:
    from qifkg.store.record.catalog import Catalog, State

_log = logging.getLogger("qifkg")
#: By the path of a read-only store and the size of its log, the store with a temporary index.
_stand_ins: dict[tuple[Path, int], StoreFolder] = {}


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


def refresh(folder: StoreFolder) -> StoreFolder:
    """Finish what an interrupted run or an upgrade left undone, or say that rows may be missing.

    Return the store to read. On a read-only medium that may have an index in another place.
    """
    folder.require()
    refuse_newer(folder)
    require_whole_log(folder)
    newest = checkpoints.current(folder)
    if not (is_current(folder, newest) and folder.catalog.exists()):
        is_of_use = newest and newest.stamp == stamp() and checkpoints.usable(folder, newest)
        if not is_of_use and not is_writable(folder.path):
            return _indexed_for_now(folder)
        _update(folder)
    return folder


def with_index(folder: StoreFolder) -> StoreFolder:
    """The store; on a read-only medium, with a whole index that needs no server."""
    folder.require()
    require_whole_log(folder)
    if is_writable(folder.path) or (_has_whole_index(folder) and not folder.remote.exists()):
        return folder
    return _indexed_for_now(folder)


def _indexed_for_now(folder: StoreFolder) -> StoreFolder:
    """The store with an index in a temporary folder, which lasts as long as this process."""
    from qifkg.store.writer import indexed_elsewhere

    key = folder.path.absolute(), log.size(folder.log)
    if key not in _stand_ins:
        _log.warning(
            "%s is read-only and has no index that this release can use, so one is made in a "
            "temporary folder. To do that only once, copy the store to a writable disk",
            folder.path,
        )
        kept = ExitStack()
        _stand_ins[key] = kept.enter_context(indexed_elsewhere(StoreFolder(key[0])))
        atexit.register(kept.close)
    return _stand_ins[key]


def _has_whole_index(folder: StoreFolder) -> bool:
    newest = checkpoints.current(folder)
    return is_current(folder, newest) and _fits(_catalog_state(folder), newest)


def _fits(state: "State | None", checkpoint: Checkpoint | None) -> bool:
    """Whether a catalogue is of this version, and knows all that the checkpoint does."""
    position = checkpoint.position if checkpoint else 0
    return bool(state and state.stamp == stamp() and state.position >= position)


def _update(folder: StoreFolder) -> None:
    from qifkg.store.writer import writing

    try:
        with writing(folder, "indexing", wait=0) as writer:
            for message in writer.index():
                _log.warning("%s", message)
    except StoreError as error:
        newest = checkpoints.current(folder)
        if isinstance(error, NewerIndexError | log.DamagedLogError):
            raise
        if not (newest and checkpoints.usable(folder, newest)):
            raise
        require_this_version(folder, newest.stamp, f"{error}; ")
        _log.warning("the index is not up to date, so rows may be missing: %s", error)


def require_this_version(folder: StoreFolder, stamped: str, cause: str = "") -> None:
    """Raise for an index of another version, which this release's queries might misread."""
    refuse_newer(folder)
    if stamped != stamp():
        raise OutdatedIndexError(
            f"{cause}the index was made by an earlier release of qifkg, and gives no answers until "
            "it is rebuilt. Wait for a rebuild that is under way, or run `qifkg reindex`"
        )


@contextmanager
def open_index(folder: StoreFolder) -> Iterator[Index]:
    folder = refresh(folder)
    with telling_arrivals(folder), open_checkpoint(folder) as index:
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
    import sqlite3

    from qifkg.store.record.catalog import Catalog

    if refreshed:
        folder = refresh(folder)
        newest = checkpoints.current(folder)
        if not _fits(_catalog_state(folder), newest) and is_current(folder, newest):
            # The catalogue is damaged or was put back; or an earlier release began a rebuild.
            _update(folder)
    refuse_newer(folder)
    state = _catalog_state(folder)
    if state is None:
        raise StoreError(f"{folder.catalog}: the catalogue cannot be read; run `qifkg reindex`")
    require_this_version(folder, state.stamp)
    with closing(Catalog(folder)) as catalog:
        try:
            if refreshed and catalog.is_altered():
                raise sqlite3.DatabaseError("it does not match its checksum")
            yield catalog
        except sqlite3.DatabaseError as error:
            cause = f"the catalogue cannot be read ({error}); run `qifkg reindex`"
            raise StoreError(f"{folder.catalog}: {cause}") from None


def _catalog_state(folder: StoreFolder) -> "State | None":
    from qifkg.store.record.catalog import Catalog

    if not folder.catalog.exists():
        return None
    with closing(Catalog(folder)) as catalog:
        return catalog.state()


@contextmanager
def open_record(folder: StoreFolder) -> Iterator["Catalog"]:
    """The catalogue for finding originals, which must be possible whatever the index's state."""
    from qifkg.store.cataloging import catalog_in_memory

    folder.require()
    with ExitStack() as stack:
        catalog = None
        with suppress(StoreError):
            refuse_newer(folder)
            if _has_whole_index(folder) or is_writable(folder.path):
                catalog = stack.enter_context(open_catalog(folder))
        yield catalog or stack.enter_context(closing(catalog_in_memory(folder)))
