"""The server's end of one worker process."""

import asyncio
import pickle
import socket
from collections.abc import Callable
from multiprocessing import get_context
from pathlib import Path

import psutil

from qifkg.server.refusals import Refusal
from qifkg.server.server_settings import Settings
from qifkg.server.workers import spool, worker_process
from qifkg.server.workers.worker_process import LENGTH, Outcome

_DIED = "the query ended the process that ran it; it may be nested too deeply or need more memory"


class WorkerProcess(asyncio.Protocol):
    """A socket pair joins the two, since every event loop, also that of Windows, can await one."""

    def __init__(
        self, settings: Settings, spool_folder: Path, on_end: Callable[["WorkerProcess"], None]
    ) -> None:
        self._spool_folder = spool_folder
        self._on_end = on_end
        self._loop = asyncio.get_running_loop()
        self._reply: asyncio.Future[Outcome] = self._loop.create_future()
        self._received = bytearray()
        self._transport: asyncio.Transport | None = None
        self.started = self.ended = False
        self._line, theirs = socket.socketpair()
        with theirs:
            # Windows can only spawn, and a fork would inherit the event loop and its clients.
            self._process = get_context("spawn").Process(
                target=worker_process.main, args=(theirs, settings, spool_folder), daemon=True
            )
            self._process.start()

    async def ready(self) -> bool:
        self._transport, _ = await self._loop.create_connection(lambda: self, sock=self._line)
        _, error = await self._reply
        self.started = error is None
        return self.started

    def ask(self, job: bytes) -> asyncio.Future[Outcome]:
        assert self._transport
        self._reply = self._loop.create_future()
        self._transport.write(job)
        return self._reply

    def memory(self) -> int:
        try:
            return int(psutil.Process(self._process.pid).memory_info().rss)
        except psutil.Error:
            return 0

    def kill(self) -> None:
        self._process.kill()
        if not self.ended:
            self.ended = True
            self._on_end(self)

    async def bury(self) -> None:
        """Wait until the killed process is gone, and clear up after it."""
        while self._process.is_alive():
            await asyncio.sleep(0.01)
        spool.discard(self._spool_folder, self._process.pid or 0)
        (self._transport or self._line).close()

    def data_received(self, data: bytes) -> None:
        self._received += data
        size = len(self._received) - LENGTH.size
        if size >= 0 and size == LENGTH.unpack_from(self._received)[0]:
            message, self._received = self._received[LENGTH.size :], bytearray()
            self._settle(pickle.loads(message))

    def connection_lost(self, exc: Exception | None) -> None:
        self._settle((None, Refusal(500, _DIED)))
        self.kill()

    def _settle(self, outcome: Outcome) -> None:
        if not self._reply.done():
            self._reply.set_result(outcome)
