"""The writer's own copy of the embedded Oxigraph index."""

import shutil
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pyoxigraph as ox

from qifkg.store.index import checkpoints
from qifkg.store.index.document_graphs import Graphs
from qifkg.store.record.folder import StoreFolder

#: Bytes of N-Quads below which a transaction is quicker than the bulk loader.
_BULK = 1 << 20
#: Bytes of N-Quads in one load. The loader needs about four times as much memory; and after each
#: load RocksDB rewrites much of the index, so smaller loads cost far more time in all.
_LOAD = 160 << 20


class EmbeddedIndex:
    """Nothing that is done to it shows before `checkpoint`, so it needs no transactions.

    Quads gather in a file, which is loaded in the background while the next one fills.
    """

    def __init__(self, folder: StoreFolder, base: str | None) -> None:
        """Start from the checkpoint named `base`, or from nothing."""
        self._folder = folder
        self._path = folder.index / "work"
        shutil.rmtree(self._path, ignore_errors=True)
        if base:
            checkpoints.clone(checkpoints.path_of(folder, base), self._path)
        self._store = ox.Store(self._path)
        self._spools = (self._path / f"load-{number}.nq" for number in count())
        self._spool = next(self._spools)
        self._loader = ThreadPoolExecutor(1)
        self._loading: Future[None] | None = None

    def replace(self, graphs: Graphs) -> None:
        for graph in map(ox.NamedNode, graphs):
            if self._store.contains_named_graph(graph):
                self._store.remove_graph(graph)
        self.extend(graphs)

    def extend(self, graphs: Graphs) -> None:
        with self._spool.open("ab") as spool:
            spool.writelines(graphs.values())
            size = spool.tell()
        if size > _LOAD:
            self._finish_loading()
            self._loading = self._loader.submit(self._load, self._spool)
            self._spool = next(self._spools)

    def _finish_loading(self) -> None:
        if self._loading:
            self._loading.result()

    def _load(self, spool: Path) -> None:
        load = self._store.bulk_load if spool.stat().st_size > _BULK else self._store.load
        load(path=spool, format=ox.RdfFormat.N_QUADS, lenient=True)
        spool.unlink()

    def checkpoint(self) -> str:
        self._finish_loading()
        if self._spool.exists():
            self._load(self._spool)
        name = checkpoints.new_name()
        path = checkpoints.path_of(self._folder, name)
        path.parent.mkdir(exist_ok=True)
        self._store.flush()
        self._store.backup(path)
        return name

    def draft(self) -> str:
        return self.checkpoint()

    def close(self) -> None:
        self._loader.shutdown()
        del self._store
        shutil.rmtree(self._path, ignore_errors=True)
