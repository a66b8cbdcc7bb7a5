"""Take the log's events into the catalogue, and make a new catalogue for a rebuild."""

import base64
import logging
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from qifkg.batching import batches
from qifkg.errors import QifkgError, StoreError
from qifkg.mapping.declarations import Declaration
from qifkg.mapping.source import Citation, Identity, read_source
from qifkg.platforms import patiently
from qifkg.store.index import checkpoints, index_version
from qifkg.store.index.checkpoints import Checkpoint
from qifkg.store.index.process_pool import Pool
from qifkg.store.log_checking import require_sound_log
from qifkg.store.progress import READING_ORIGINALS, Progress
from qifkg.store.record import log, originals
from qifkg.store.record.catalog import Catalog, Certificate, Changes, State, StoredFile
from qifkg.store.record.disk import delete, flush_folder
from qifkg.store.record.folder import StoreFolder

#: Bytes of XML for one task of a worker. The catalogue is saved after each task.
_TASK = 1 << 20
_NEXT = "next-catalog.sqlite"

_log = logging.getLogger("qifkg")


def state_of(catalog: Catalog) -> State:
    """The catalogue's state; raise if it has none."""
    state = catalog.state()
    if state is None:
        raise StoreError(f"{catalog.folder.catalog}: the catalogue is damaged; run `qifkg reindex`")
    return state


def catch_up(
    catalog: Catalog, pool: Pool, progress: Progress, known: Mapping[str, Identity]
) -> None:
    """Take in the events that the catalogue has not seen. `known` is by SHA-512."""
    folder = catalog.folder
    unseen = list(log.read(folder.log, state_of(catalog).position))

    def is_unread(event: log.Event) -> bool:
        return bool(event["type"] == "ingest" and event["sha512"] not in known)

    sized = [((event, end), event["size"] if is_unread(event) else 0) for event, end in unseen]
    groups = list(batches(sized, _TASK))
    tasks = [(folder, [event for event, _ in group if is_unread(event)]) for group in groups]
    done, total = 0, sum(len(events) for _, events in tasks)
    workers = pool if pool.shares_disk else Pool(1)
    answers = workers.map(_identify_all, tasks, sum(size for _, size in sized), total)
    for group, (_, unread), found in zip(groups, tasks, answers, strict=True):
        _apply(catalog, group, {**known, **found})
        if unread:
            done += len(unread)
            progress(READING_ORIGINALS, done, total)


def catalog_in_memory(folder: StoreFolder) -> Catalog:
    """A catalogue from the log alone, for a store whose index must not be touched."""
    require_sound_log(folder)
    events = list(log.read(folder.log))
    catalog = Catalog(folder, ":memory:")
    catalog.start(index_version.stamp())
    if events:
        ingests = (event for event, _ in events if event["type"] == "ingest")
        _apply(catalog, events, {event["sha512"]: _as_logged(event) for event in ingests})
    return catalog


def prepare_catalog(folder: StoreFolder, pool: Pool, progress: Progress, rebuild: bool) -> bool:
    """See that the store has a catalogue of this index version; with `rebuild`, a new one.

    Return whether it is new.
    """
    newest = checkpoints.current(folder)
    folder.index.mkdir(exist_ok=True)
    state = _state_at(folder, folder.catalog)
    if state and state.position > log.size(folder.log):
        raise log.DamagedLogError(f"{folder.log}: the log is truncated")
    if state and state.stamp == index_version.stamp():
        published = newest and newest.token == state.token
        if not published and checkpoints.draft(folder, state.token):
            _log.warning("resuming the unfinished index of %s", folder.path)
            return False
        if not rebuild:
            return False
    require_sound_log(folder)
    if not rebuild and log.size(folder.log):
        why = "was made by an earlier release of qifkg" if state else "is missing or damaged"
        _log.warning("the index of %s %s; rebuilding it from the originals", folder.path, why)
    _make_catalog(folder, pool, progress)
    return True


def discard_catalog(folder: StoreFolder) -> None:
    """Have the next writer read the log from its start."""
    for path in (folder.index / _NEXT, folder.catalog):
        delete(path)
        delete(_journal_of(path))
    flush_folder(folder.index)


def _make_catalog(folder: StoreFolder, pool: Pool, progress: Progress) -> None:
    """The new catalogue grows beside the old one, so that no reader ever finds half of one."""
    index_version.claim(folder)
    path, stamp = folder.index / _NEXT, index_version.stamp()
    begun = _state_at(folder, path)
    resumes = begun and begun.stamp == stamp and begun.position <= log.size(folder.log)
    if not resumes:
        delete(_journal_of(path))
        delete(path)
    with closing(Catalog(folder, path)) as catalog:
        if not resumes:
            catalog.start(stamp)
        catch_up(catalog, pool, progress, {})
        state = state_of(catalog)
    newest = checkpoints.current(folder)
    if newest and newest.stamp != stamp:
        # The release that made this checkpoint must not read it together with the new catalogue.
        checkpoints.publish(folder, replace(newest, stamp="superseded"))
    if state.position:
        checkpoints.save_draft(folder, Checkpoint(checkpoints.EMPTY, state.token, stamp, 0, 0))
    delete(_journal_of(folder.catalog))
    patiently(lambda: path.replace(folder.catalog))
    flush_folder(folder.index)


def _state_at(folder: StoreFolder, path: Path) -> State | None:
    if not path.exists():
        return None
    with closing(Catalog(folder, path)) as catalog:
        return None if catalog.is_altered() else catalog.state()


def _journal_of(path: Path) -> Path:
    return path.with_name(path.name + "-journal")


def _identify_all(task: tuple[StoreFolder, list[log.Event]]) -> dict[str, Identity]:
    folder, events = task
    return {event["sha512"]: _identify(folder, event) for event in events}


def _identify(folder: StoreFolder, event: log.Event) -> Identity:
    try:
        data = originals.read(folder, event["sha512"], event["name"])
        return read_source(data, event["name"]).identity
    except QifkgError:
        # The document stays in the catalogue, and indexing it says what is wrong.
        return _as_logged(event)


def _as_logged(event: log.Event) -> Identity:
    cited = tuple(Citation(qpid, uri) for qpid, uri in event["cites"])
    return Identity(event["document"], event["qpid"], cited)


def _apply(
    catalog: Catalog, events: list[tuple[log.Event, int]], identities: Mapping[str, Identity]
) -> None:
    last: dict[tuple[str, str], log.Event] = {}
    changes = Changes()
    for event, _ in events:
        if event["type"] in ("ingest", "removal"):
            last[event["sha512"], event["name"]] = event
        _note(event, changes)
    changes.files = _file_changes(catalog, last, identities)
    catalog.apply(changes, position=events[-1][1])


def _file_changes(
    catalog: Catalog, last: dict[tuple[str, str], log.Event], identities: Mapping[str, Identity]
) -> Iterator[tuple[StoredFile, Identity | None]]:
    for (sha512, name), event in last.items():
        if event["type"] == "ingest":
            identity = identities[sha512]
            more = event["validate"], event["geometry"], event["signed"], tuple(event["named"])
            yield StoredFile(name, sha512, event["size"], identity.digest, *more), identity
        elif stored := catalog.file(sha512, name):
            yield stored, None


def _note(event: log.Event, changes: Changes) -> None:
    match event["type"]:
        case "attachment" | "detachment":
            key = event["document"], event["uri"], event["sha512"], event["name"]
            changes.attachments[key] = event.get("size")
        case "validation":
            changes.outcomes[event["document"]] = event["errors"], event["warnings"]
        case "removal":
            changes.removed.append((event["document"], event["name"]))
            if log.ends_document(event):
                changes.outcomes[event["document"]] = None
                changes.declarations[event["document"]] = Declaration()
        case "declaration":
            changes.declarations[event["document"]] = Declaration.of(event)
        case "trust":
            der = base64.b64decode(event["certificate"])
            changes.trusted[event["sha256"]] = Certificate(event["sha256"], event["subject"], der)
        case "distrust":
            changes.trusted[event["sha256"]] = None
