"""Run the application on uvicorn until the process is told to stop."""

import asyncio
import os
import signal
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import uvicorn
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from qifkg.errors import QifkgError
from qifkg.server.application import create_app
from qifkg.server.server_settings import Settings
from qifkg.server.startup import Address, prepare
from qifkg.server.workers.worker_pool import Pool

#: Bytes of a request's line and headers.
_HEAD = 1 << 17
_TOO_LONG = "the URL or the headers are too long; send a long query by POST\n"
#: Seconds that running requests get to finish when the server stops.
_GRACE = 2


class _BoundedProtocol(HttpToolsProtocol):
    """uvicorn's fast parser would gather headers without end."""

    _head: int | None = None

    def on_message_begin(self) -> None:
        self._head = 0
        super().on_message_begin()

    def on_headers_complete(self) -> None:
        self._head = None
        super().on_headers_complete()

    def data_received(self, data: bytes) -> None:
        super().data_received(data)
        if self._head is not None and not self.transport.is_closing():
            self._head += len(data)
            if self._head > _HEAD:
                self.send_400_response(_TOO_LONG)

    def send_400_response(self, msg: str) -> None:
        # The parser takes no longer URL, and uvicorn would not say so.
        super().send_400_response(_TOO_LONG if len(getattr(self, "url", b"")) > 0xFFFF else msg)


def serve(
    settings: Settings, address: Address, log_file: Path | None, announce: Callable[[str], None]
) -> None:
    """`announce` gets the server's URL once requests are taken."""
    with _bound(address) as listener, _access_log(log_file) as log:
        settings = replace(settings, folder=prepare(settings.folder))
        with suppress(KeyboardInterrupt):
            asyncio.run(_run(settings, listener, log, announce))


async def _run(
    settings: Settings, listener: socket.socket, log: TextIO, announce: Callable[[str], None]
) -> None:
    pool = Pool(settings)
    config = uvicorn.Config(
        create_app(settings, pool, log),
        http=_BoundedProtocol,
        ws="none",
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=_GRACE,
    )
    server = uvicorn.Server(config)
    # uvicorn raises a signal again when it has stopped, which would skip the pool's clearing up.
    for name in {"SIGINT", "SIGTERM", "SIGBREAK"} & set(dir(signal)):
        signal.signal(getattr(signal, name), lambda *_: setattr(server, "should_exit", True))
    async with pool.running():
        listener.listen(config.backlog)
        announce(_url(listener))
        await server.serve([listener])


def _url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if host in ("0.0.0.0", "::"):
        host = socket.gethostname()
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


@contextmanager
def _bound(address: Address) -> Iterator[socket.socket]:
    # asyncio turns off Nagle's delay only on sockets that name TCP as their protocol.
    with socket.socket(address.family, socket.SOCK_STREAM, socket.IPPROTO_TCP) as listener:
        if os.name != "nt":
            # Reuse allows a restart at once. On Windows it would let two servers share the port.
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            listener.bind(address.location)
        except OSError as error:
            where = "{} port {}".format(*address.location)
            raise QifkgError(f"cannot listen on {where}: {error.strerror}") from None
        yield listener


@contextmanager
def _access_log(path: Path | None) -> Iterator[TextIO]:
    if path is None:
        yield sys.stderr
        return
    try:
        file = path.open("a", buffering=1, encoding="utf-8")
    except OSError as error:
        raise QifkgError(f"{path}: cannot be written: {error.strerror}") from None
    with file:
        yield file
