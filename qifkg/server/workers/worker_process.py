"""A worker process: it runs one job at a time on the newest index, and may be killed at will."""

import pickle
import socket
import struct
import traceback
from collections.abc import Callable, Container, Sequence
from contextlib import closing, suppress
from pathlib import Path

from qifkg.errors import QifkgError, StoreError
from qifkg.server.refusals import Refusal
from qifkg.server.server_settings import Settings
from qifkg.server.workers import spool
from qifkg.server.workers.live_index import LiveIndex
from qifkg.server.workers.service_clauses import redirected
from qifkg.server.workers.service_relay import Relay
from qifkg.store.index.process_pool import follow_parent
from qifkg.store.index.queryable import Answer, Index
from qifkg.tables.table_reader import Tables

#: Each message is a pickle, after its length.
LENGTH = struct.Struct("!Q")
#: Seconds between an idle worker's looks for a newer checkpoint.
_IDLE = 0.5

#: A job's result, or else its error.
Outcome = tuple[object, QifkgError | None]


class _GuardedIndex(Index):
    """All that a job is given, so that no route can forget the allow list."""

    def __init__(self, index: Index, allowed: Container[str], relay: Relay) -> None:
        self._index = index
        self._allowed = allowed
        self._relay = relay

    @property
    def tables(self) -> Tables:
        return self._index.tables

    def query(
        self, text: str, default_graphs: Sequence[str] = (), named_graphs: Sequence[str] = ()
    ) -> Answer:
        text = redirected(text, self._allowed, self._relay.address)
        return self._index.query(text, default_graphs, named_graphs)


def framed(message: object) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return LENGTH.pack(len(data)) + data


def main(line: socket.socket, settings: Settings, spool_folder: Path) -> None:
    follow_parent()
    spool.use(spool_folder, settings.limits.result)
    relay = Relay(settings.services)
    with line, closing(LiveIndex(settings.folder)) as live, suppress(ConnectionError):
        _keep_up(live)
        line.settimeout(_IDLE)
        _send(line, framed((None, None)))
        while True:
            _send(line, _reply(_receive(line, live), live, relay, settings))


def _keep_up(live: LiveIndex) -> None:
    # The next job will meet the same error, and has someone to tell.
    with suppress(StoreError):
        live.newest()


def _receive(line: socket.socket, live: LiveIndex) -> bytes:
    data = bytearray()
    while len(data) < LENGTH.size or len(data) < LENGTH.size + LENGTH.unpack_from(data)[0]:
        try:
            more = line.recv(1 << 16)
        except TimeoutError:
            _keep_up(live)
            continue
        if not more:
            raise ConnectionError
        data += more
    return bytes(data[LENGTH.size :])


def _send(line: socket.socket, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        with suppress(TimeoutError):
            rest = rest[line.send(rest) :]


def _reply(job: bytes, live: LiveIndex, relay: Relay, settings: Settings) -> bytes:
    function: Callable[..., object]
    try:
        function, arguments = pickle.loads(job)
        index = _GuardedIndex(live.newest(), settings.services, relay)
        reply = framed((function(index, settings.folder, *arguments), None))
        error = None
    except QifkgError as raised:
        # A traceback would keep the index open.
        error = raised.with_traceback(None)
    except Exception:
        traceback.print_exc()
        error = Refusal(500, "the server failed; its log says why")
    if failure := relay.finish():
        error = Refusal(502, failure)
    spool.finish(keep=error is None)
    return framed((None, error)) if error else reply
