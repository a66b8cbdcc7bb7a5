"""The writer's own copy of the embedded Oxigraph index."""

import shutil

import pyoxigraph as ox

from qifkg.store import checkpoints
from qifkg.store.folder import StoreFolder
from qifkg.store.graphs import Graphs

#: Bytes of N-Quads: below the first a transaction is quicker than the bulk loader, and at the
#: second what has gathered is loaded.
_BULK, _LOAD = 1 << 20, 64 << 20


class EmbeddedIndex:
    """Nothing that is done to it shows before `checkpoint`, so it needs no transactions."""

    def __init__(self, folder: StoreFolder, base: str | None) -> None:
        """Start from the checkpoint named `base`, or from nothing."""
        self._folder = folder
        self._path = folder.index / "work"
        shutil.rmtree(self._path, ignore_errors=True)
        if base:
            checkpoints.clone(checkpoints.path_of(folder, base), self._path)
        self._store = ox.Store(self._path)
        self._waiting = bytearray()

    def replace(self, graphs: Graphs) -> None:
        for graph in map(ox.NamedNode, graphs):
            if self._store.contains_named_graph(graph):
                self._store.remove_graph(graph)
        self.extend(graphs)

    def extend(self, graphs: Graphs) -> None:
        for nquads in graphs.values():
            self._waiting += nquads
        if len(self._waiting) > _LOAD:
            self._load()

    def _load(self) -> None:
        nquads, self._waiting = bytes(self._waiting), bytearray()
        load = self._store.bulk_load if len(nquads) > _BULK else self._store.load
        load(nquads, ox.RdfFormat.N_QUADS, lenient=True)

    def checkpoint(self) -> str:
        self._load()
        name = checkpoints.new_name()
        path = checkpoints.path_of(self._folder, name)
        path.parent.mkdir(exist_ok=True)
        self._store.flush()
        self._store.backup(path)
        return name

    def close(self) -> None:
        del self._store
        shutil.rmtree(self._path, ignore_errors=True)
