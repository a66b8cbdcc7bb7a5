"""One line for each request. Query strings and headers are left out: they may hold secrets."""

import time
from contextlib import suppress
from typing import TextIO
from urllib.parse import quote

from starlette.types import ASGIApp, Message, Receive, Scope, Send


def logging_to(log: TextIO, token: str | None, app: ASGIApp) -> ASGIApp:
    async def logged(scope: Scope, receive: Receive, send: Send) -> None:
        start, status, size = time.perf_counter(), 0, 0

        async def send_counted(message: Message) -> None:
            nonlocal status, size
            status = message.get("status", status)
            size += len(message.get("body", b""))
            await send(message)

        try:
            await app(scope, receive, send_counted)
        finally:
            # Someone may have pasted the token into the address bar.
            path = scope["path"].replace(token, "TOKEN") if token else scope["path"]
            now = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())
            client = quote(scope["client"][0], safe=":") if scope["client"] else "-"
            request = f"{scope['method']} {quote(path[:300])}"
            milliseconds = (time.perf_counter() - start) * 1000
            # A full disk is no reason to stop answering.
            with suppress(OSError):
                log.write(f"{now} {client} {request} {status} {size} {milliseconds:.1f}ms\n")

    return logged
