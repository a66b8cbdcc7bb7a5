"""The writer's own copy of the embedded Oxigraph index."""

import shutil
from collections.abc import Iterable

import pyoxigraph as ox

from qifkg.store import checkpoints
from qifkg.store.folder import StoreFolder

#: Below this many bytes of N-Quads a transaction is quicker than the bulk loader.
_BULK = 1 << 20


class WorkingIndex:
    def __init__(self, folder: StoreFolder, base: str | None) -> None:
        """Start from the checkpoint named `base`, or from nothing."""
        self._folder = folder
        self._path = folder.index / "work"
        shutil.rmtree(self._path, ignore_errors=True)
        if base:
            checkpoints.clone(checkpoints.path_of(folder, base), self._path)
        self._store = ox.Store(self._path)

    def drop(self, graphs: Iterable[str]) -> None:
        for graph in map(ox.NamedNode, graphs):
            if self._store.contains_named_graph(graph):
                self._store.remove_graph(graph)

    def load(self, nquads: bytes) -> None:
        load = self._store.bulk_load if len(nquads) > _BULK else self._store.load
        load(nquads, ox.RdfFormat.N_QUADS, lenient=True)

    def checkpoint(self) -> str:
        """Write a checkpoint, and return its name."""
        name = checkpoints.new_name()
        path = checkpoints.path_of(self._folder, name)
        path.parent.mkdir(exist_ok=True)
        self._store.flush()
        self._store.backup(path)
        return name

    def close(self) -> None:
        del self._store
        shutil.rmtree(self._path, ignore_errors=True)
