"""Bring the index up to date with the catalogue and the log, and publish it."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Protocol

from qifkg.batching import batches
from qifkg.store.index import checkpoints
from qifkg.store.index.checkpoints import Checkpoint
from qifkg.store.index.document_graphs import Graphs, Made, make_graphs
from qifkg.store.index.embedded import EmbeddedIndex
from qifkg.store.index.mapping_task import bundle_of
from qifkg.store.index.ontology_graph import ONTOLOGY_GRAPH, ontology_quads
from qifkg.store.index.process_pool import Pool
from qifkg.store.provenance.event_graph import EVENTS_GRAPH, event_quads
from qifkg.store.record import log
from qifkg.store.record.catalog import Catalog, State
from qifkg.store.record.folder import StoreFolder
from qifkg.store.remote import remote_settings

#: Called with the name of a stage, the things done in it, and the things to do in all.
Progress = Callable[[str, int, int], None]

#: Bytes of XML for one task of a worker, and of events for one write.
_TASK = 2 << 20
#: In a long run. A checkpoint ends a load early, and that is dear.
_SECONDS_BETWEEN_CHECKPOINTS = 60.0


class WorkingIndex(Protocol):
    """An index that is being written. Doing any of this again changes nothing."""

    def replace(self, graphs: Graphs) -> None:
        """Put these graphs in place of the ones of the same names."""

    def extend(self, graphs: Graphs) -> None:
        """Add these quads to their graphs."""

    def checkpoint(self) -> str:
        """Make all that was written durable and readable, and return a name for that state."""

    def close(self) -> None: ...


def open_working_index(folder: StoreFolder, base: str | None) -> WorkingIndex:
    """The index as it was at the checkpoint named `base`; for None, an empty one."""
    if remote := remote_settings.load(folder):
        from qifkg.store.remote.remote_writer import RemoteWorkingIndex

        return RemoteWorkingIndex(folder, remote, base)
    return EmbeddedIndex(folder, base)


def update_index(catalog: Catalog, state: State, pool: Pool, progress: Progress) -> list[str]:
    """Index what is pending. Return a message for each document that could not be."""
    folder = catalog.folder
    newest = checkpoints.current(folder)
    if newest and not checkpoints.usable(folder, newest):
        newest = None
    base = newest if newest and newest.token == state.token else None
    if base is None:
        catalog.mark(catalog.digests())
    pending = catalog.pending()
    if base and not pending and not base.pending and base.position == state.position:
        return []
    failures: list[str] = []
    with closing(open_working_index(folder, base.name if base else None)) as index:
        if base is None:
            index.replace({ONTOLOGY_GRAPH: ontology_quads().encode()})
        _add_events(index, folder, base.position if base else 0)
        publisher = _Publisher(catalog, state, index, len(pending))
        done = 0
        for made in graphs_of(catalog, pending, pool):
            index.replace({k: v for graphs in made.graphs.values() for k, v in graphs.items()})
            publisher.written += made.graphs
            failures += made.failures
            done += len(made.graphs) + len(made.failures)
            progress("indexing", done, len(pending))
            # While an index is rebuilt, readers are better served by the old one than by half.
            if base is newest and publisher.is_due():
                publisher.publish()
        publisher.publish()
    return failures


def graphs_of(catalog: Catalog, digests: list[str], pool: Pool) -> Iterator[Made]:
    sizes = [(d, sum(file.size for file in catalog.files(d)[:1])) for d in digests]
    size = sum(size for _, size in sizes)
    # Several tasks for each worker, so that they finish together.
    groups = batches(sizes, min(_TASK, max(size // (4 * pool.jobs), _TASK // 8)))
    bundles = (bundle_of(catalog, group, not pool.shares_disk) for group in groups)
    return pool.map(make_graphs, bundles, size, len(digests))


def _add_events(index: WorkingIndex, folder: StoreFolder, start: int) -> None:
    texts = (event_quads(event) for event, _ in log.read(folder.log, start))
    for batch in batches(((text, len(text)) for text in texts), _TASK):
        index.extend({EVENTS_GRAPH: "".join(batch).encode()})


class _Publisher:
    def __init__(self, catalog: Catalog, state: State, index: WorkingIndex, pending: int) -> None:
        self._catalog = catalog
        self._state = state
        self._index = index
        self._pending = pending
        self._published_at = time.monotonic()
        #: The digests of the documents written since the last checkpoint.
        self.written: list[str] = []

    def is_due(self) -> bool:
        return time.monotonic() - self._published_at > _SECONDS_BETWEEN_CHECKPOINTS

    def publish(self) -> None:
        self._pending -= len(self.written)
        name, state = self._index.checkpoint(), self._state
        made = Checkpoint(name, state.token, state.fingerprint, state.position, self._pending)
        checkpoints.publish(self._catalog.folder, made)
        self._catalog.settle(self.written)
        self.written.clear()
        self._published_at = time.monotonic()
