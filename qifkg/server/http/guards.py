"""What holds for every request: a known Host, a bounded body, headers that restrain browsers."""

import ipaddress
import re
import socket
from collections.abc import Callable
from functools import lru_cache

from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from qifkg.server.http.responses import failure
from qifkg.server.refusals import Refusal
from qifkg.server.server_settings import MB, Settings

_POLICY = (
    b"default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    b"connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
    (b"cache-control", b"no-store"),
]
_HOST = re.compile(r"(\[[0-9a-f:.]+\]|[a-z0-9_.-]+)(:[0-9]{1,5})?")
_UNKNOWN_HOST = "the server does not answer to this Host; start it with --allow-host NAME"


def host_check(settings: Settings) -> Callable[[str], bool]:
    """A foreign site can point its own name at this server, and then read it as its own.

    It cannot do that with an address, so beyond loopback any address will do.
    """
    own = [] if settings.loopback else [socket.gethostname()]
    names = {name.lower().rstrip(".") for name in ("localhost", *own, *settings.hosts)}

    @lru_cache(maxsize=64)
    def is_known(header: str) -> bool:
        found = _HOST.fullmatch(header.lower())
        if not found:
            return False
        name = found[1].strip("[]").rstrip(".")
        try:
            return name in names or ipaddress.ip_address(name).is_loopback or not settings.loopback
        except ValueError:
            return False

    return is_known


def _too_large(request: Request, limit: int) -> str:
    beyond = f"larger than the server's limit of {limit / MB:g} MB"
    if request.scope["path"] != "/check":
        return f"the request's body is {beyond}"
    return (
        f"the file is {beyond}, and was not checked; send it in a zip archive, run "
        "`qifkg validate` on it, or start the server with a larger --max-body"
    )


def guarding(settings: Settings, app: ASGIApp) -> ASGIApp:
    is_known = host_check(settings)
    limit = settings.limits.body

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        received = 0

        async def receive_bounded() -> Message:
            # A chunked body does not announce its length.
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise Refusal(413, _too_large(request, limit))
            return message

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        request = Request(scope)
        hosts = request.headers.getlist("host")
        respond = app
        if len(hosts) != 1 or not is_known(hosts[0]):
            respond = failure(request, 400, _UNKNOWN_HOST)
        elif int(request.headers.get("content-length", 0)) > limit:
            respond = failure(request, 413, _too_large(request, limit))
        await respond(scope, receive_bounded, send_with_headers)

    return guarded
