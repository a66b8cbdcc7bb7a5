"""Keep the newest state of a store's index open, and let go of older ones."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from qifkg.errors import StoreError
from qifkg.store.index import checkpoints
from qifkg.store.index.checkpoints import Checkpoint
from qifkg.store.index.index_version import refuse_newer
from qifkg.store.index.queryable import Index
from qifkg.store.reader import index_at, require_this_version
from qifkg.store.record.folder import StoreFolder


@contextmanager
def _open_newest(folder: StoreFolder) -> Iterator[tuple[Checkpoint, Index]]:
    """The one place where the server opens an index. It never indexes: a request is waiting."""
    refuse_newer(folder)
    with checkpoints.lease(folder) as checkpoint:
        if checkpoint is None:
            raise StoreError("the store has no index yet; one is made by `qifkg ingest`")
        try:
            index = index_at(folder, checkpoint)
        except (OSError, RuntimeError):
            raise StoreError("the store's index cannot be opened; run `qifkg reindex`") from None
        with closing(index.tables):
            yield checkpoint, index


def has_index(folder: StoreFolder) -> bool:
    with checkpoints.lease(folder) as checkpoint:
        if checkpoint is None or not checkpoints.usable(folder, checkpoint):
            return False
        try:
            require_this_version(folder, checkpoint.stamp)
        except StoreError:
            return False
        return True


class LiveIndex:
    def __init__(self, folder: StoreFolder) -> None:
        self._folder = folder
        self._lease = ExitStack()
        self._open: tuple[Checkpoint, Index] | None = None

    def newest(self) -> Index:
        """Asked before every job, so that no worker answers from an older state than another."""
        if self._open is None or not self._is_newest(self._open[0]):
            self.close()
            self._open = self._lease.enter_context(_open_newest(self._folder))
        return self._open[1]

    def _is_newest(self, checkpoint: Checkpoint) -> bool:
        try:
            return checkpoints.current(self._folder) == checkpoint
        except PermissionError:
            # Windows, in the instant that the writer replaces the file.
            return True

    def close(self) -> None:
        self._open = None
        self._lease.close()
