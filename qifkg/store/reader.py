"""Read a store: always from a checkpoint, so that a writer may be at work meanwhile."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Protocol

import pyoxigraph as ox

from qifkg.errors import QueryError, StoreError
from qifkg.mapping.terms import PREFIXES
from qifkg.store import checkpoints, log
from qifkg.store.checkpoints import Checkpoint
from qifkg.store.fingerprint import fingerprint
from qifkg.store.folder import StoreFolder
from qifkg.store.remote import settings
from qifkg.store.sparql import names_its_dataset

if TYPE_CHECKING:
    from qifkg.store.catalog import Catalog

Answer = ox.QuerySolutions | ox.QueryBoolean | ox.QueryTriples

_log = logging.getLogger("qifkg")


class Index(Protocol):
    """The graph, to be asked in SPARQL, with the common prefixes declared."""

    def query(
        self, text: str, default_graphs: Sequence[str] = (), named_graphs: Sequence[str] = ()
    ) -> Answer:
        """The default graph is the union of all, unless the arguments or `FROM` say otherwise."""


class CheckableIndex(Index, Protocol):
    def graph_names(self) -> set[str]: ...

    def holds_exactly(self, graph: str, triples: set[ox.Triple]) -> bool: ...


class OxigraphIndex:
    """One unchanging state of the graph, in this process."""

    def __init__(self, store: ox.Store) -> None:
        self._store = store

    def query(
        self,
        text: str,
        default_graphs: Sequence[str] = (),
        named_graphs: Sequence[str] = (),
    ) -> Answer:
        given = bool(default_graphs or named_graphs)
        try:
            return self._store.query(
                text,
                prefixes=PREFIXES,
                # Oxigraph would let the union override the query's FROM.
                use_default_graph_as_union=not given and not names_its_dataset(text),
                default_graph=list(map(ox.NamedNode, default_graphs)) if given else None,
                named_graphs=list(map(ox.NamedNode, named_graphs)) if given else None,
            )
        except SyntaxError as error:
            raise QueryError(f"the query is not valid SPARQL: {error}") from None

    def graph_names(self) -> set[str]:
        return {graph.value for graph in self._store.named_graphs()}

    def holds_exactly(self, graph: str, triples: set[ox.Triple]) -> bool:
        quads = self._store.quads_for_pattern(None, None, None, ox.NamedNode(graph))
        return {quad.triple for quad in quads} == triples


def is_current(folder: StoreFolder, checkpoint: Checkpoint | None) -> bool:
    return bool(
        checkpoint
        and checkpoints.usable(folder, checkpoint)
        and checkpoint.fingerprint == fingerprint()
        and not checkpoint.pending
        and checkpoint.position == log.size(folder.log)
    )


def refresh(folder: StoreFolder) -> None:
    """Finish what an interrupted run or an upgrade left undone, or say that rows may be missing."""
    folder.require()
    newest = checkpoints.current(folder)
    if is_current(folder, newest) and folder.catalog.exists():
        return
    from qifkg.store.writer import writing

    try:
        with writing(folder, "indexing", wait=0) as writer:
            for message in writer.index():
                _log.warning("%s", message)
    except StoreError as error:
        if not (newest and checkpoints.usable(folder, newest)):
            raise
        _log.warning("the index is not up to date, so rows may be missing: %s", error)


@contextmanager
def open_index(folder: StoreFolder) -> Iterator[Index]:
    refresh(folder)
    with open_checkpoint(folder) as index:
        yield index


@contextmanager
def open_checkpoint(folder: StoreFolder) -> Iterator[CheckableIndex]:
    """The index as it was last published, whether or not that is up to date."""
    with checkpoints.lease(folder) as checkpoint:
        try:
            if checkpoint is None:
                raise OSError("there is no checkpoint")
            index = index_at(folder, checkpoint)
        except (OSError, RuntimeError) as error:
            cause = f"the index cannot be opened ({error}); run `qifkg reindex`"
            raise StoreError(f"{folder.path}: {cause}") from None
        yield index


def index_at(folder: StoreFolder, checkpoint: Checkpoint) -> CheckableIndex:
    """For a checkpoint that is leased. A server has no checkpoints: it shows what it has now."""
    if remote := settings.load(folder):
        from qifkg.store.remote.reading import RemoteIndex

        return RemoteIndex(folder, remote)
    return OxigraphIndex(ox.Store.read_only(str(checkpoints.path_of(folder, checkpoint.name))))


@contextmanager
def open_catalog(folder: StoreFolder, *, refreshed: bool = True) -> Iterator["Catalog"]:
    """The store's files and documents; also a `Library` to resolve links in.

    The server takes it as it is, not `refreshed`: no request may set off indexing.
    """
    from qifkg.store.catalog import Catalog

    if refreshed:
        refresh(folder)
    with closing(Catalog(folder)) as catalog:
        if catalog.state() is None:
            raise StoreError(f"{folder.catalog}: the catalogue cannot be read; run `qifkg reindex`")
        yield catalog
