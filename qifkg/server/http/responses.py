"""What handlers are written with: work in the pool; answer with a page, a result or an error."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TypeVar, cast
from urllib.parse import parse_qsl, quote

from jinja2 import Environment
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response, StreamingResponse
from starlette.types import Message, Receive, Scope, Send

from qifkg.server.refusals import Refusal
from qifkg.server.server_settings import Settings
from qifkg.server.workers.spool import Payload
from qifkg.server.workers.worker_pool import Pool

Result = TypeVar("Result")

#: Seconds after which a client that has stopped reading a large result is dropped.
_STALLED = 120
#: What a header may hold as it is: printable ASCII, but for the sign that starts an escape.
_IN_HEADER = "".join(map(chr, range(32, 127))).replace("%", "")
#: Characters of a warning. It repeats what the user typed, and proxies refuse long headers.
_LONGEST_WARNING = 300


def settings_of(request: Request) -> Settings:
    return cast(Settings, request.scope["qifkg.settings"])


async def work(
    request: Request,
    function: Callable[..., Result],
    *arguments: object,
    seconds: float | None = None,
) -> Result:
    """`function(index, folder, *arguments)`, run in a worker under the server's limits.

    The index is one unchanging state of the store. `seconds` lowers the time limit. The job is
    stopped if the client leaves; looking for that uses up the request's body, so read it first.
    """
    pool: Pool = request.scope["qifkg.pool"]
    try:
        return cast(Result, await pool.run((function, arguments), request.is_disconnected, seconds))
    except asyncio.CancelledError:
        # Only uvicorn cancels a handler, and would answer 500 and log a traceback.
        raise Refusal(503, "the server is stopping") from None


def page(request: Request, template: str, status: int = 200, /, **values: object) -> Response:
    logged_in = request.scope.get("qifkg.logged_in", False)
    templates: Environment = request.scope["qifkg.templates"]
    text = templates.get_template(template).render(
        values, logged_in=logged_in, path=request.scope["path"]
    )
    return HTMLResponse(text, status)


def sent(result: Payload, headers: Mapping[str, str] | None = None) -> Response:
    """Always with its length, by which a client knows a broken transfer from a whole one."""
    headers = {"Vary": "Accept", **(headers or {})}
    if result.warnings:
        warnings = " | ".join(sentence[:_LONGEST_WARNING] for sentence in result.warnings)
        headers["Qifkg-Warning"] = quote(warnings, _IN_HEADER)
    if result.not_ruled_out is not None:
        headers["Qifkg-Not-Ruled-Out"] = str(result.not_ruled_out)
    if isinstance(result.body, bytes):
        return Response(result.body, 200, headers, result.media_type)
    return _Spooled(result.body, headers, result.media_type)


def failure(request: Request, status: int, message: str) -> Response:
    response: Response
    if is_browser(request):
        response = page(request, "error.html", status, status=status, message=message)
    else:
        response = PlainTextResponse(message + "\n", status)
    if status == 503:
        response.headers["Retry-After"] = "2"
    return response


def accept_of(request: Request) -> str:
    return ",".join(request.headers.getlist("accept"))


def is_browser(request: Request) -> bool:
    # Java's default Accept header also begins with text/html, but has no XHTML.
    accept = accept_of(request)
    return accept == "text/html" or "application/xhtml+xml" in accept


def fields(encoded: bytes) -> list[tuple[str, str]]:
    """A query string or form. Starlette would put replacement characters for what is not UTF-8."""
    try:
        return parse_qsl(encoded.decode(), keep_blank_values=True, errors="strict")
    except UnicodeDecodeError:
        raise Refusal(400, "the request's parameters are not in UTF-8") from None


class _Spooled(StreamingResponse):
    def __init__(self, path: Path, headers: Mapping[str, str], media_type: str) -> None:
        self._path = path
        self._file = path.open("rb")
        headers = {**headers, "Content-Length": str(path.stat().st_size)}
        super().__init__(iter(lambda: self._file.read(1 << 18), b""), 200, headers, media_type)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_in_time(message: Message) -> None:
            await asyncio.wait_for(send(message), _STALLED)

        try:
            with suppress(TimeoutError):
                await super().__call__(scope, receive, send_in_time)
        finally:
            self._file.close()
            self._path.unlink(missing_ok=True)
