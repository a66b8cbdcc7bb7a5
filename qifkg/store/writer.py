"""The one way to change a store: originals first, then the log, then all that follows from them."""

import base64
import logging
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager

from qifkg.errors import QifkgError, StoreError
from qifkg.mapping.source import Citation, Identity, read_source
from qifkg.store.index import checkpoints
from qifkg.store.index.fingerprint import fingerprint
from qifkg.store.index.process_pool import Pool
from qifkg.store.indexing import Progress, update_index
from qifkg.store.record import log, originals
from qifkg.store.record.catalog import Catalog, Certificate, Changes, State, StoredFile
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

    @property
    def _state(self) -> State:
        state = self.catalog.state()
        if state is None:
            raise StoreError(
                f"{self.folder.catalog}: the catalogue is damaged; run `qifkg reindex`"
            )
        return state

    def record(self, events: list[log.Event], known: dict[str, Identity] | None = None) -> None:
        """Append events to the log. `known` saves reading originals again, by their SHA-512."""
        if events:
            log.append(self.folder.log, events)
            self.catch_up(known)

    def catch_up(self, known: dict[str, Identity] | None = None) -> None:
        """Take the events that the catalogue has not seen into it."""
        last: dict[tuple[str, str], log.Event] = {}
        changes = Changes()
        position = start = self._state.position
        for event, end in log.read(self.folder.log, start):
            position = end
            if event["type"] in ("ingest", "removal"):
                last[event["sha512"], event["name"]] = event
            _note(event, changes)
        if position != start:
            changes.files = self._changes(last.values(), known or {})
            self.catalog.apply(changes, position)

    def _changes(
        self, events: Iterable[log.Event], known: dict[str, Identity]
    ) -> Iterator[tuple[StoredFile, Identity | None]]:
        for event in events:
            sha512, name = event["sha512"], event["name"]
            if event["type"] == "ingest":
                identity = known.get(sha512) or self._identify(event)
                more = event["validate"], event["geometry"], event["signed"], tuple(event["named"])
                yield StoredFile(name, sha512, event["size"], identity.digest, *more), identity
            elif stored := self.catalog.file(sha512, name):
                yield stored, None

    def _identify(self, event: log.Event) -> Identity:
        try:
            data = originals.read(self.folder, event["sha512"], event["name"])
            return read_source(data, event["name"]).identity
        except QifkgError:
            # The document stays in the catalogue, and indexing it says what is wrong.
            cited = tuple(Citation(qpid, uri) for qpid, uri in event["cites"])
            return Identity(event["document"], event["qpid"], cited)

    def index(self) -> list[str]:
        """Publish an index that is up to date. Return a message for each document left out."""
        return update_index(self.catalog, self._state, self.pool, self.progress)


def _note(event: log.Event, changes: Changes) -> None:
    match event["type"]:
        case "attachment" | "detachment":
            key = event["document"], event["uri"], event["sha512"], event["name"]
            changes.attachments[key] = event.get("size")
        case "validation":
            changes.outcomes[event["document"]] = event["errors"], event["warnings"]
        case "removal":
            changes.outcomes[event["document"]] = None
        case "trust":
            der = base64.b64decode(event["certificate"])
            changes.trusted[event["sha256"]] = Certificate(event["sha256"], event["subject"], der)
        case "distrust":
            changes.trusted[event["sha256"]] = None


@contextmanager
def writing(
    folder: StoreFolder,
    task: str,
    *,
    wait: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
    rebuild: bool = False,
) -> Iterator[Writer]:
    """Lock the store, and finish reading whatever log an interrupted run left behind."""
    folder.require()
    with (
        explained(folder.path),
        writer_lock(folder, task, wait),
        closing(_open_catalog(folder, rebuild)) as catalog,
        closing(_pool(jobs, scheduler)) as pool,
    ):
        writer = Writer(catalog, pool, progress or (lambda stage, done, total: None))
        writer.catch_up()
        yield writer


def reindex(
    folder: StoreFolder, jobs: int, wait: float | None = None, progress: Progress | None = None
) -> list[str]:
    with writing(
        folder, "reindex", wait=wait, jobs=jobs, progress=progress, rebuild=True
    ) as writer:
        return writer.index()


def _pool(jobs: int, scheduler: str | None) -> Pool:
    if scheduler is None:
        return Pool(jobs)
    from qifkg.store.index.cluster import ClusterPool

    return ClusterPool(scheduler)


def _open_catalog(folder: StoreFolder, rebuild: bool) -> Catalog:
    newest = checkpoints.current(folder)
    if newest and newest.position > log.size(folder.log):
        # Going on would make the loss of those documents final, and hide it.
        raise StoreError(f"{folder.log}: the log has lost its end; see `qifkg check`")
    folder.index.mkdir(exist_ok=True)
    catalog = Catalog(folder)
    state = catalog.state()
    if state and not rebuild and state.fingerprint == fingerprint():
        return catalog
    if not rebuild and log.size(folder.log):
        why = "was made by another release of qifkg" if state else "is missing"
        _log.warning("the index of %s %s; building it anew from the originals", folder.path, why)
    catalog.close()
    for suffix in ("", "-journal"):
        folder.catalog.with_name(folder.catalog.name + suffix).unlink(missing_ok=True)
    catalog = Catalog(folder)
    catalog.start(fingerprint())
    return catalog
