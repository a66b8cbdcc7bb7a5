"""The one way to change a store: originals first, then the log, then all that follows from them."""

from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext

from qifkg.mapping.source import Identity
from qifkg.store.cataloging import catch_up, prepare_catalog, state_of
from qifkg.store.index.index_version import refuse_newer
from qifkg.store.index.process_pool import Pool
from qifkg.store.indexing import update_index
from qifkg.store.progress import Progress, writer_defaults
from qifkg.store.record import log
from qifkg.store.record.catalog import Catalog
from qifkg.store.record.disk import explained
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.locks import writer_lock


class Writer:
    def __init__(self, catalog: Catalog, pool: Pool, progress: Progress) -> None:
        self.folder = catalog.folder
        self.catalog = catalog
        self.pool = pool
        self.progress = progress
        self._was_empty = not log.size(self.folder.log)

    def record(self, events: list[log.Event], known: dict[str, Identity] | None = None) -> None:
        """Append events to the log. `known` saves reading originals again, by their SHA-512."""
        if events:
            log.append(self.folder.log, events)
            catch_up(self.catalog, self.pool, self.progress, known or {})

    def index(self) -> list[str]:
        """Publish an index that is up to date. Return a message for each document left out."""
        state = state_of(self.catalog)
        return update_index(self.catalog, state, self.pool, self.progress, is_first=self._was_empty)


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
        with (
            nullcontext(progress) if progress else defaults.progress() as report,
            closing(_pool(jobs or defaults.jobs, scheduler)) as pool,
        ):
            prepare_catalog(folder, pool, report, rebuild)
            with closing(Catalog(folder)) as catalog:
                catch_up(catalog, pool, report, {})
                yield Writer(catalog, pool, report)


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
