"""The one way to change a store: originals first, then the log, then all that follows from them."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path

from qifkg.mapping.source import Identity
from qifkg.plain_text import one_line, plural, some_of
from qifkg.platforms import PARTIAL
from qifkg.store.cataloging import catch_up, prepare_catalog, state_of
from qifkg.store.index.index_version import refuse_newer
from qifkg.store.index.process_pool import Pool
from qifkg.store.indexing import update_index
from qifkg.store.log_checking import require_whole_log
from qifkg.store.progress import Progress, writer_defaults
from qifkg.store.record import incoming, log, log_end, originals
from qifkg.store.record.catalog import Catalog
from qifkg.store.record.disk import explained
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.locks import writer_lock

_log = logging.getLogger("qifkg")


class Writer:
    def __init__(self, catalog: Catalog, pool: Pool, progress: Progress) -> None:
        self.folder = catalog.folder
        self.catalog = catalog
        self.pool = pool
        self.progress = progress
        self._was_empty = not log.size(self.folder.log)
        #: The digests of the documents that an earlier run stored, and did not index.
        self.left_over: frozenset[str] = frozenset()
        self._has_told = False

    def record(self, events: list[log.Event], known: dict[str, Identity] | None = None) -> None:
        """Append events to the log. `known` saves reading originals again, by their SHA-512."""
        if events:
            log.append(self.folder.log, events)
            log_end.advance(self.folder)
            catch_up(self.catalog, self.pool, self.progress, known or {})

    def index(self) -> list[str]:
        """Publish an index that is up to date. Return a message for each document left out."""
        state = state_of(self.catalog)
        self._tell_of_left_over()
        return update_index(self.catalog, state, self.pool, self.progress, is_first=self._was_empty)

    def _tell_of_left_over(self) -> None:
        """One of these files may be what killed that run, so the way out comes before the work."""
        if self._has_told:
            return
        self._has_told = True
        if names := sorted(name for d in self.left_over for name in self.catalog.names(d)[:1]):
            _log.warning(
                "indexing %s that an earlier run left unfinished (%s); to drop a file without "
                "indexing it, run `qifkg remove NAME`",
                plural(len(names), "file"),
                one_line(some_of(names)),
            )


@contextmanager
def writing(
    folder: StoreFolder,
    task: str,
    *,
    wait: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    rebuild: bool = False,
) -> Iterator[Writer]:
    """Lock the store, and finish reading whatever log an interrupted run left behind."""
    folder.require()
    refuse_newer(folder)
    defaults = writer_defaults()
    with explained(folder.path), writer_lock(folder, task, wait):
        # A newer release may have been the writer that this one waited for.
        refuse_newer(folder)
        require_whole_log(folder)
        with (
            nullcontext(progress) if progress else defaults.progress() as report,
            closing(_pool(jobs or defaults.jobs, scheduler)) as pool,
        ):
            is_new = prepare_catalog(folder, pool, report, rebuild)
            with closing(Catalog(folder)) as catalog:
                catalog.unseal()
                catch_up(catalog, pool, report, {})
                log_end.advance(folder)
                _delete_partial_files(folder)
                writer = Writer(catalog, pool, report)
                writer.left_over = frozenset(() if is_new else catalog.pending())
                yield writer
                incoming.keep_only(folder, partial(_is_unlogged, catalog))
                catalog.seal()


def _delete_partial_files(folder: StoreFolder) -> None:
    """Under the lock, a file that is half written is that of a run which was killed."""
    beside = (path for home in (folder.path, folder.index) for path in home.glob("*" + PARTIAL))
    for path in (*beside, *originals.partial_files(folder)):
        with suppress(OSError):
            path.unlink()


def _is_unlogged(catalog: Catalog, sha512: str) -> bool:
    return not catalog.has_original(sha512) and originals.path_of(catalog.folder, sha512).exists()


@contextmanager
def indexed_elsewhere(folder: StoreFolder) -> Iterator[StoreFolder]:
    """The store with an index in a temporary folder. Nothing is written to the store itself."""
    defaults = writer_defaults()
    with tempfile.TemporaryDirectory(prefix="qifkg-index-", ignore_cleanup_errors=True) as name:
        moved = StoreFolder(folder.path, Path(name))
        with (
            explained(Path(name)),
            defaults.progress() as report,
            closing(Pool(defaults.jobs)) as pool,
        ):
            prepare_catalog(moved, pool, report, rebuild=True)
            with closing(Catalog(moved)) as catalog:
                Writer(catalog, pool, report).index()
        yield moved


def reindex(
    folder: StoreFolder, jobs: int, wait: float | None = None, progress: Progress | None = None
) -> list[str]:
    """Rebuild the index, or finish an interrupted rebuild. Return as `Writer.index` does."""
    with writing(
        folder, "reindex", wait=wait, jobs=jobs, progress=progress, rebuild=True
    ) as writer:
        return writer.index()


def _pool(jobs: int, scheduler: str | None) -> Pool:
    if scheduler is None:
        return Pool(jobs)
    from qifkg.store.index.cluster import ClusterPool

    return ClusterPool(scheduler)
