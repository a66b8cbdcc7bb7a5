"""Bring the index up to date with the catalogue, and publish it."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial

from qifkg.errors import QifkgError
from qifkg.store import checkpoints
from qifkg.store.catalog import Catalog, State
from qifkg.store.checkpoints import Checkpoint
from qifkg.store.embedded import WorkingIndex
from qifkg.store.folder import StoreFolder
from qifkg.store.graphs import GraphMaker, graph_names
from qifkg.store.ontology import ontology_quads
from qifkg.store.pool import Pool, batches

#: Called with the name of a stage, the things done in it, and the things to do in all.
Progress = Callable[[str, int, int], None]

#: Bytes of XML for one task of a worker, and of N-Quads for one load.
_TASK, _LOAD = 1 << 20, 64 << 20
_SECONDS_BETWEEN_CHECKPOINTS = 5.0


@dataclass
class _Graphs:
    digests: list[str] = field(default_factory=list)
    nquads: list[bytes] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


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
    with closing(WorkingIndex(folder, base.name if base else None)) as index:
        run = _Run(catalog, state, index, len(pending))
        if base is None:
            run.buffer.append(ontology_quads().encode())
        # While an index is rebuilt, readers are better served by the old one than by half of it.
        in_steps = base is newest
        sizes = [(d, sum(file.size for file in catalog.files(d)[:1])) for d in pending]
        work = partial(_make_graphs, folder)
        for graphs in pool.map(work, batches(sizes, _TASK), sum(size for _, size in sizes)):
            run.take(graphs, in_steps)
            progress("indexing", run.taken, len(pending))
        run.publish()
    return run.failures


class _Run:
    def __init__(self, catalog: Catalog, state: State, index: WorkingIndex, total: int) -> None:
        self.catalog = catalog
        self.state = state
        self.index = index
        self.remaining = total
        self.taken = 0
        self.buffer: list[bytes] = []
        self.failures: list[str] = []
        self._unpublished: list[str] = []
        self._published_at = time.monotonic()

    def take(self, graphs: _Graphs, in_steps: bool) -> None:
        self.index.drop(name for digest in graphs.digests for name in graph_names(digest))
        self.buffer += graphs.nquads
        self.failures += graphs.failures
        self._unpublished += graphs.digests
        self.taken += len(graphs.digests) + len(graphs.failures)
        if sum(map(len, self.buffer)) > _LOAD:
            self._load()
            if in_steps and time.monotonic() - self._published_at > _SECONDS_BETWEEN_CHECKPOINTS:
                self.publish()

    def _load(self) -> None:
        self.index.load(b"".join(self.buffer))
        self.buffer.clear()

    def publish(self) -> None:
        self._load()
        self.remaining -= len(self._unpublished)
        state = self.state
        made = Checkpoint(
            self.index.checkpoint(), state.token, state.fingerprint, state.position, self.remaining
        )
        checkpoints.publish(self.catalog.folder, made)
        self.catalog.settle(self._unpublished)
        self._unpublished.clear()
        self._published_at = time.monotonic()


def _make_graphs(folder: StoreFolder, digests: list[str]) -> _Graphs:
    graphs = _Graphs()
    with closing(Catalog(folder)) as catalog:
        maker = GraphMaker(catalog)
        for digest in digests:
            try:
                graphs.nquads.append(maker.nquads(digest))
                graphs.digests.append(digest)
            except QifkgError as error:
                graphs.failures.append(f"{catalog.names(digest)[0]} is not indexed: {error}")
    return graphs
