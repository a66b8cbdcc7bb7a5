"""Bring the index up to date with the catalogue and the log, and publish it."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from typing import Protocol

from qifkg.batching import batches
from qifkg.errors import StoreError
from qifkg.rdf.terms import document_iri
from qifkg.store.index import checkpoints
from qifkg.store.index.checkpoints import Checkpoint
from qifkg.store.index.document_graphs import Graphs, MappedGraphs, graph_names, make_graphs
from qifkg.store.index.embedded import EmbeddedIndex
from qifkg.store.index.mapping_task import mapping_task_of
from qifkg.store.index.ontology_graph import ONTOLOGY_GRAPH, ontology_quads
from qifkg.store.index.process_pool import Pool
from qifkg.store.index.relinking import outdated_groups, relink
from qifkg.store.index.working_tables import WorkingTables
from qifkg.store.progress import REBUILDING, SAVING, Progress
from qifkg.store.provenance.event_graph import EVENTS_GRAPH, event_quads
from qifkg.store.record import log
from qifkg.store.record.catalog import Catalog, State
from qifkg.store.record.folder import StoreFolder
from qifkg.store.remote import remote_settings
from qifkg.tables import segments

#: Bytes of XML for one task of a worker, and of events for one write.
_TASK = 2 << 20
#: In a long run. A checkpoint ends a load early, and that is dear.
_SECONDS_BETWEEN_CHECKPOINTS = 60.0
#: A rebuild saves its work sooner at first, so that a kill never costs most of it.
_SECONDS_TO_FIRST_DRAFT = 5.0
#: The types of event that outdate their document.
_CHANGING = ("ingest", "removal", "attachment", "detachment", "declaration")

_log = logging.getLogger("qifkg")


class WorkingIndex(Protocol):
    """An index that is being written. Doing any of this again changes nothing."""

    def replace(self, graphs: Graphs) -> None:
        """Put these graphs in place of the ones of the same names."""

    def extend(self, graphs: Graphs) -> None:
        """Add these quads to their graphs."""

    def checkpoint(self) -> str:
        """Make all that was written durable and readable, and return a name for that state."""

    def draft(self) -> str:
        """As `checkpoint`, but for an index that readers must not yet take to be whole."""

    def close(self) -> None: ...


def open_working_index(folder: StoreFolder, base: str | None) -> WorkingIndex:
    """The index as it was at the checkpoint named `base`; for None, an empty one."""
    if remote := remote_settings.load(folder):
        from qifkg.store.remote.remote_writer import RemoteWorkingIndex

        return RemoteWorkingIndex(folder, remote, base)
    return EmbeddedIndex(folder, base)


def update_index(
    catalog: Catalog, state: State, pool: Pool, progress: Progress, *, is_first: bool = False
) -> list[str]:
    """Index what is pending. Return a message for each document that could not be.

    An index that is made from nothing is published only once it is whole. That is a rebuild,
    unless it `is_first` for the store.
    """
    folder = catalog.folder
    newest = checkpoints.current(folder)
    if not (newest and newest.token == state.token and checkpoints.usable(folder, newest)):
        return _build(catalog, state, pool, progress, is_first)
    pending = catalog.pending()
    if not _is_pending_since(folder, newest, pending):
        return _build(catalog, state, pool, progress, is_first)
    checkpoints.drop_draft(folder)
    if not pending and not newest.pending and newest.position == state.position:
        return []
    with (
        closing(open_working_index(folder, newest.name)) as index,
        closing(WorkingTables(folder.tables, newest.name)) as tables,
    ):
        _add_events(index, folder, newest.position)
        run = _Run(catalog, state, index, tables, pending)
        for done in run.write(pool):
            progress("indexing", done, len(pending))
            if run.is_due(_SECONDS_BETWEEN_CHECKPOINTS):
                run.link(progress)
                run.publish()
        run.link(progress)
        run.publish()
    return run.failures


def _is_pending_since(folder: StoreFolder, newest: Checkpoint, pending: list[str]) -> bool:
    """False for a checkpoint that was put back, since the catalogue has settled what it lacks."""
    later = [event for event, _ in log.read(folder.log, newest.position)]
    changed = {event["document"] for event in later if event["type"] in _CHANGING}
    return changed.issubset(pending) and newest.pending <= len(pending)


def _build(
    catalog: Catalog, state: State, pool: Pool, progress: Progress, is_first: bool
) -> list[str]:
    folder = catalog.folder
    index, draft = _resume(catalog, state) or (open_working_index(folder, None), None)
    with (
        closing(index),
        closing(WorkingTables(folder.tables, draft.name if draft else None)) as tables,
    ):
        if draft is None:
            catalog.mark(catalog.digests())
            index.replace({ONTOLOGY_GRAPH: ontology_quads().encode()})
        _add_events(index, folder, draft.position if draft else 0)
        pending = catalog.pending()
        earlier = len(set(catalog.digests()).difference(pending))
        run = _Run(catalog, state, index, tables, pending)
        started = time.monotonic()
        stage, total = "indexing" if is_first else REBUILDING, earlier + len(pending)
        try:
            if not is_first:
                progress(stage, earlier, total)
            for done in run.write(pool):
                interval = max(_SECONDS_TO_FIRST_DRAFT, (time.monotonic() - started) / 2)
                if run.is_due(min(interval, _SECONDS_BETWEEN_CHECKPOINTS)):
                    run.save_draft()
                progress(stage, earlier + done, total)
            run.link(progress, everything=True)
            if not is_first:
                progress(SAVING, 0, 1)
            run.publish()
        except KeyboardInterrupt:
            _log.warning(
                "saving the work so far, to resume from next time; Ctrl-C again skips that"
            )
            # A document that was cut short is still pending, so it does no harm in a draft.
            with suppress(StoreError, OSError):
                run.save_draft()
            raise
    if not is_first:
        progress(SAVING, 1, 1)
    return run.failures


def _resume(catalog: Catalog, state: State) -> tuple[WorkingIndex, Checkpoint] | None:
    """The index as an interrupted rebuild left it, if it can still be opened."""
    folder = catalog.folder
    draft = checkpoints.draft(folder, state.token)
    if draft is None or draft.name == checkpoints.EMPTY:
        return None
    if checkpoints.usable(folder, draft) and _has_sound_tables(folder, draft):
        if remote := remote_settings.load(folder):
            from qifkg.store.remote.remote_writer import RemoteWorkingIndex

            done = set(catalog.digests()).difference(catalog.pending())
            written = {name for digest in done for name in graph_names(digest)}
            on_server = RemoteWorkingIndex(folder, remote, draft.name)
            if on_server.resume({ONTOLOGY_GRAPH, EVENTS_GRAPH, *written}):
                return on_server, draft
            on_server.close()
        else:
            with suppress(OSError, RuntimeError):
                return EmbeddedIndex(folder, draft.name), draft
    checkpoints.drop_draft(folder)
    return None


def _has_sound_tables(folder: StoreFolder, draft: Checkpoint) -> bool:
    try:
        segments.require_sound(folder.tables, segments.read_manifest(folder.tables, draft.name))
    except segments.DamagedTablesError:
        return False
    return True


def graphs_of(catalog: Catalog, digests: list[str], pool: Pool) -> Iterator[MappedGraphs]:
    sizes = [(d, sum(file.size for file in catalog.files(d)[:1])) for d in digests]
    size = sum(size for _, size in sizes)
    # Several tasks for each worker, so that they finish together.
    groups = batches(sizes, min(_TASK, max(size // (4 * pool.jobs), _TASK // 8)))
    tasks = (mapping_task_of(catalog, group, not pool.shares_disk) for group in groups)
    return pool.map(make_graphs, tasks, size, len(digests))


def _add_events(index: WorkingIndex, folder: StoreFolder, start: int) -> None:
    texts = (event_quads(event) for event, _ in log.read(folder.log, start))
    for batch in batches(((text, len(text)) for text in texts), _TASK):
        index.extend({EVENTS_GRAPH: "".join(batch).encode()})


class _Run:
    """Writes the pending documents to an index, and tells the catalogue which of them are safe."""

    def __init__(
        self,
        catalog: Catalog,
        state: State,
        index: WorkingIndex,
        tables: WorkingTables,
        pending: list[str],
    ) -> None:
        self._catalog = catalog
        self._state = state
        self._index = index
        self._tables = tables
        self._pending = pending
        self._saved_at = time.monotonic()
        #: The digests of the documents written since the last checkpoint.
        self._written: list[str] = []
        self.failures: list[str] = []

    def write(self, pool: Pool) -> Iterator[int]:
        """After each task, yield how many documents have been dealt with."""
        done = 0
        for made in graphs_of(self._catalog, self._pending, pool):
            self._index.replace({k: v for one in made.graphs.values() for k, v in one.items()})
            self._tables.replace(made.rows)
            self._written += made.graphs
            self.failures += made.failures
            done += len(made.graphs) + len(made.failures)
            yield min(done, len(self._pending))

    def is_due(self, seconds: float) -> bool:
        return time.monotonic() - self._saved_at >= seconds

    def link(self, progress: Progress, *, everything: bool = False) -> None:
        """Link what the written documents touch. This must come before each `publish`."""
        written = None if everything else list(map(document_iri, self._written))
        # A server keeps the graphs that a killed run sent it, so those groups are linked again.
        groups = self._catalog.begin_relinking(outdated_groups(self._tables, written))
        for graphs in relink(self._tables, groups, lambda n: progress("linking", n, len(groups))):
            self._index.replace(graphs)

    def publish(self) -> None:
        checkpoints.publish(self._catalog.folder, self._saved(self._index.checkpoint))
        self._catalog.end_relinking()
        self._settle()

    def save_draft(self) -> None:
        checkpoints.save_draft(self._catalog.folder, self._saved(self._index.draft))
        self._settle()
        # Only now: a kill before the documents are settled would have them mapped again.
        checkpoints.sweep(self._catalog.folder)

    def _saved(self, save_graph: Callable[[], str]) -> Checkpoint:
        # A server's graph must not be marked as whole while the tables can still fail.
        self._tables.flush()
        name = save_graph()
        self._tables.checkpoint(name)
        state, left = self._state, set(self._catalog.pending()).difference(self._written)
        return Checkpoint(name, state.token, state.stamp, state.position, len(left))

    def _settle(self) -> None:
        self._catalog.settle(self._written)
        self._written.clear()
        self._saved_at = time.monotonic()
