"""Run jobs in worker processes, and kill and replace a worker whose job passes a limit.

Oxigraph cannot be interrupted, so nothing less than killing stops a query.
"""

import asyncio
import logging
import shutil
import tempfile
import time
from collections import deque
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from qifkg.errors import QifkgError
from qifkg.server.refusals import Refusal
from qifkg.server.server_settings import MB, Settings
from qifkg.server.workers.worker_handle import WorkerProcess
from qifkg.server.workers.worker_process import Outcome, framed

#: Seconds between looks at a running job, and at a waiting one.
_RUNNING, _WAITING = 0.05, 0.25
#: A request waits for a worker this many seconds longer than one job may take.
_PATIENCE = 30
_BUSY = "the server is busy; try again shortly"

_log = logging.getLogger("qifkg")

#: Tells whether the client has stopped waiting.
Gone = Callable[[], Awaitable[bool]]


class Pool:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._limits = settings.limits
        self._workers: set[WorkerProcess] = set()
        self._idle: list[WorkerProcess] = []
        self._waiting: deque[asyncio.Future[WorkerProcess]] = deque()
        self._replacements: set[asyncio.Task[None]] = set()
        self._spool_folder = Path()
        self._open = False

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self._spool_folder = Path(tempfile.mkdtemp(prefix="qifkg-results-"))
        try:
            if not all(await asyncio.gather(*(self._add() for _ in range(self._limits.workers)))):
                raise QifkgError("a worker process could not be started")
            self._open = True
            yield
        finally:
            self._open = False
            for task in self._replacements:
                task.cancel()
            for worker in self._workers:
                worker.kill()
            await asyncio.gather(*(worker.bury() for worker in self._workers))
            shutil.rmtree(self._spool_folder, ignore_errors=True)

    async def run(self, job: object, gone: Gone, seconds: float | None = None) -> object:
        """The result of `job`, a function and its arguments. `seconds` lowers the time limit."""
        message = framed(job)
        seconds = min(seconds or self._limits.seconds, self._limits.seconds)
        worker = self._idle.pop() if self._idle else await self._wait(gone)
        try:
            result, error = await self._watch(worker, message, gone, seconds)
        except BaseException:
            worker.kill()
            raise
        self._release(worker)
        if error:
            raise error
        return result

    async def _wait(self, gone: Gone) -> WorkerProcess:
        if len(self._waiting) >= self._limits.queue:
            raise Refusal(503, _BUSY)
        turn: asyncio.Future[WorkerProcess] = asyncio.get_running_loop().create_future()
        self._waiting.append(turn)
        deadline = time.monotonic() + self._limits.seconds + _PATIENCE
        try:
            while not await _done_within(turn, _WAITING):
                await _require_client(gone)
                if time.monotonic() > deadline:
                    raise Refusal(503, _BUSY)
        except BaseException:
            if turn.done():
                self._release(turn.result())
            else:
                self._waiting.remove(turn)
            raise
        return await self._wait(gone) if turn.result().ended else turn.result()

    async def _watch(
        self, worker: WorkerProcess, message: bytes, gone: Gone, seconds: float
    ) -> Outcome:
        reply = worker.ask(message)
        deadline = time.monotonic() + seconds
        memory = 0
        while not await _done_within(reply, _RUNNING):
            memory = worker.memory()
            if memory > self._limits.memory:
                limit = f"memory limit of {self._limits.memory / MB:g} MB"
                raise Refusal(507, f"the query was stopped at the server's {limit}")
            if time.monotonic() > deadline:
                limit = f"time limit of {seconds:g} s"
                raise Refusal(504, f"the query was stopped at the server's {limit}")
            await _require_client(gone)
        # Freed memory often stays with a process, and would be counted against its next job.
        if memory and worker.memory() > self._limits.memory * 0.6:
            worker.kill()
        return reply.result()

    def _release(self, worker: WorkerProcess) -> None:
        if worker.ended:
            return
        if self._waiting:
            self._waiting.popleft().set_result(worker)
        else:
            self._idle.append(worker)

    async def _add(self) -> bool:
        worker = WorkerProcess(self._settings, self._spool_folder, self._ended)
        self._workers.add(worker)
        ready = await worker.ready()
        self._release(worker)
        return ready

    def _ended(self, worker: WorkerProcess) -> None:
        if worker in self._idle:
            self._idle.remove(worker)
        if self._open:
            task = asyncio.create_task(self._replace(worker))
            self._replacements.add(task)
            task.add_done_callback(self._replacements.discard)

    async def _replace(self, worker: WorkerProcess) -> None:
        await worker.bury()
        self._workers.remove(worker)
        # Whatever kept this one from starting should not be met again at full speed.
        await asyncio.sleep(0 if worker.started else 1)
        while True:
            try:
                await self._add()
                return
            except OSError as error:
                _log.warning("a worker process could not be started: %s", error)
                await asyncio.sleep(1)


async def _done_within(future: asyncio.Future[Any], seconds: float) -> bool:
    await asyncio.wait((future,), timeout=seconds)
    return future.done()


async def _require_client(gone: Gone) -> None:
    if await gone():
        # Only the access log sees this status, which is the customary one.
        raise Refusal(499, "the client has left")
