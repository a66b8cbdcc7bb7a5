"""Write an index to a server, several graphs at a time."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from qifkg.store.index import checkpoints
from qifkg.store.index.document_graphs import Graphs
from qifkg.store.record.folder import StoreFolder
from qifkg.store.remote import ownership, quad_transfer
from qifkg.store.remote.endpoint import Endpoint, staging_of
from qifkg.store.remote.remote_settings import Remote

#: Requests on their way, and those that may wait behind them.
_AT_ONCE, _WAITING = 3, 32


class RemoteWorkingIndex:
    """Readers see each graph as it arrives, so the mark says when a write is under way.

    A document counts as indexed only after `checkpoint`. Until then a rerun sends it again.
    """

    def __init__(self, folder: StoreFolder, remote: Remote, base: str | None) -> None:
        self._folder = folder
        self._endpoint = Endpoint(remote)
        self._sent: deque[Future[None]] = deque()
        self._writing = False
        #: In a rebuild, the server's graphs that were not written anew so far.
        self._stale: set[str] = set()
        if base is None:
            self._start_anew()
        self._senders = ThreadPoolExecutor(_AT_ONCE)

    def _start_anew(self) -> None:
        """An index that is in use is overwritten in place, so that it can be read meanwhile."""
        mark = ownership.own(self._folder, self._endpoint)
        newest = checkpoints.current(self._folder)
        in_use = mark and newest and checkpoints.usable(self._folder, newest)
        if not in_use:
            checkpoints.withdraw(self._folder)
        ownership.advance(self._folder, self._endpoint, mark, writing=True)
        self._writing = True
        self._stale = quad_transfer.own_graphs(self._endpoint)
        if not in_use:
            self._drop_stale()

    def resume(self, written: set[str]) -> bool:
        """Go on with a rebuild that has `written` these graphs, unless the server was emptied."""
        if ownership.own(self._folder, self._endpoint) is None:
            return False
        self._mark(writing=True)
        self._stale = quad_transfer.own_graphs(self._endpoint) - written
        return True

    def replace(self, graphs: Graphs) -> None:
        self._mark(writing=True)
        self._stale -= graphs.keys()
        if empty := [graph for graph, nquads in graphs.items() if not nquads]:
            staged = [] if self._endpoint.remote.evaluates else map(staging_of, empty)
            self._send(self._endpoint.drop, [*empty, *staged])
        for graph, nquads in graphs.items():
            if nquads:
                self._send(self._put, graph, nquads)

    def _put(self, graph: str, nquads: bytes) -> None:
        self._endpoint.put(graph, quad_transfer.as_triples(self._endpoint, graph, nquads))

    def extend(self, graphs: Graphs) -> None:
        self._mark(writing=True)
        self._wait(0)
        for graph, nquads in graphs.items():
            write = self._endpoint.put if graph in self._stale else self._endpoint.add
            write(graph, quad_transfer.as_triples(self._endpoint, graph, nquads))
            self._stale.discard(graph)

    def checkpoint(self) -> str:
        self._wait(0)
        self._drop_stale()
        self._mark(writing=False)
        return checkpoints.REMOTE + checkpoints.new_name()

    def draft(self) -> str:
        """The mark goes on saying that a write is under way, so readers are still warned."""
        self._wait(0)
        return checkpoints.REMOTE + checkpoints.new_name()

    def close(self) -> None:
        self._senders.shutdown(cancel_futures=True)

    def _mark(self, *, writing: bool) -> None:
        """This also finds out if the server was emptied or taken over since the last mark."""
        if not (writing and self._writing):
            old = ownership.require(self._folder, self._endpoint)
            ownership.advance(self._folder, self._endpoint, old, writing=writing)
            self._writing = writing

    def _drop_stale(self) -> None:
        self._endpoint.drop(sorted(self._stale))
        self._stale.clear()

    def _send(self, request: Callable[..., None], *arguments: object) -> None:
        self._wait(_WAITING)
        self._sent.append(self._senders.submit(request, *arguments))

    def _wait(self, most: int) -> None:
        while self._sent and (len(self._sent) > most or self._sent[0].done()):
            # A request leaves the queue only once it has succeeded, or a draft could count it.
            self._sent[0].result()
            self._sent.popleft()
