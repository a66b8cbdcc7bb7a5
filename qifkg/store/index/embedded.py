"""The writer's own copy of the embedded Oxigraph index."""

import shutil
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from pathlib import Path

import pyoxigraph as ox

from qifkg.platforms import has_hard_links
from qifkg.rdf.terms import LINKED
from qifkg.store.index import checkpoints
from qifkg.store.index.document_graphs import Graphs
from qifkg.store.record.disk import delete, flush_file, flush_folder, write_whole
from qifkg.store.record.folder import StoreFolder

#: Bytes of N-Quads below which a transaction is quicker than the bulk loader.
_BULK = 1 << 20
#: Bytes of N-Quads in one load. The loader needs about four times as much memory; and after each
#: load RocksDB rewrites much of the index, so smaller loads cost far more time in all.
_LOAD = 160 << 20
#: A file in each checkpoint: how many graphs were removed or replaced since the last compaction.
_DROPPED = "dropped-graphs"
#: Fewer than this are not worth a compaction.
_FEW_DROPPED = 30


class EmbeddedIndex:
    """Nothing that is done to it shows before `checkpoint`, so it needs no transactions.

    Quads gather in a file, which is loaded in the background while the next one fills.
    """

    def __init__(self, folder: StoreFolder, base: str | None) -> None:
        """Start from the checkpoint named `base`, or from nothing."""
        self._folder = folder
        # Each writer takes a new folder, because an earlier one may not go yet. Its files are hard
        # links to those that readers have open, and Windows can keep a deleted name until then.
        for earlier in folder.index.glob("work*"):
            shutil.rmtree(earlier, ignore_errors=True)
        self._path = folder.index / f"work-{checkpoints.new_name()}"
        if base:
            checkpoints.clone(checkpoints.path_of(folder, base), self._path)
        self._store = ox.Store(self._path)
        self._dropped = _dropped_in(self._path)
        self._has_dropped = False
        self._spools = (self._path / f"load-{number}.nq" for number in count())
        self._spool = next(self._spools)
        self._loader = ThreadPoolExecutor(1)
        self._loading: Future[None] | None = None

    def replace(self, graphs: Graphs) -> None:
        for graph in map(ox.NamedNode, graphs):
            if self._store.contains_named_graph(graph):
                self._store.remove_graph(graph)
                # Linked graphs are small, and are replaced at nearly every write.
                if not graph.value.startswith(LINKED):
                    self._dropped += 1
                    self._has_dropped = True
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
        delete(spool)

    def checkpoint(self) -> str:
        self._finish_loading()
        if self._spool.exists():
            self._load(self._spool)
        name = checkpoints.new_name()
        path = checkpoints.path_of(self._folder, name)
        path.parent.mkdir(exist_ok=True)
        self._store.flush()
        if self._has_dropped and self._is_worth_compacting():
            self._store.optimize()
            self._dropped = 0
        if has_hard_links(self._path / "CURRENT"):
            self._store.backup(path)
        else:
            self._copy_to(path)
        write_whole(path / _DROPPED, str(self._dropped).encode())
        checkpoints.note_sizes(path)
        return name

    def _copy_to(self, path: Path) -> None:
        """Oxigraph's backup needs hard links. Its files can be copied only while it is closed."""
        self._store = ox.Store()
        checkpoints.clone(self._path, path)
        for file in path.iterdir():
            flush_file(file)
        flush_folder(path)
        self._store = ox.Store(self._path)

    def _is_worth_compacting(self) -> bool:
        """A removal adds to the files until they are compacted, which rewrites the whole index.

        So that waits until a fifth of the graphs have gone, and until there is room for it.
        """
        if self._dropped < _FEW_DROPPED:
            return False
        held = sum(1 for _ in self._store.named_graphs())
        size = 0
        for path in self._path.glob("*.sst"):
            # RocksDB deletes files in the background.
            with suppress(FileNotFoundError):
                size += path.stat().st_size
        return 4 * self._dropped >= held and shutil.disk_usage(self._path).free > 2 * size

    def draft(self) -> str:
        return self.checkpoint()

    def close(self) -> None:
        self._loader.shutdown()
        del self._store
        shutil.rmtree(self._path, ignore_errors=True)


def _dropped_in(path: Path) -> int:
    try:
        return int((path / _DROPPED).read_text(encoding="ascii"))
    except (FileNotFoundError, ValueError):
        return 0
