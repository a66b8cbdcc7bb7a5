"""With a token, let in only requests that carry it or come from a browser that has logged in."""

import hashlib
import hmac
import re
import secrets
import time

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from qifkg.server.http.responses import failure, fields, is_browser, page

#: Routes that show nothing of the store. Whatever is not listed needs the token.
_OPEN = re.compile(r"/(health|login|logout|static/.*)")
#: A path on this server. Browsers read `//` and `/\` as the start of another's name.
_LOCAL = re.compile(r"/(?![/\\])[!-~]*")
_SESSION_SECONDS = 12 * 3600


def _digest(secret: str) -> bytes:
    """Secrets are compared by digest, so the time taken tells nothing, not even a length."""
    return hashlib.sha256(secret.encode()).digest()


class Keys:
    """The token, and the sessions that were opened with it."""

    def __init__(self, token: str) -> None:
        self._token = _digest(token)
        self._sessions: dict[bytes, float] = {}

    def is_token(self, text: str) -> bool:
        return hmac.compare_digest(_digest(text.strip()), self._token)

    def is_session(self, cookie: str) -> bool:
        return self._sessions.get(_digest(cookie), 0) > time.time()

    def open_session(self) -> str:
        now = time.time()
        self._sessions = {key: end for key, end in self._sessions.items() if end > now}
        cookie = secrets.token_urlsafe(32)
        self._sessions[_digest(cookie)] = now + _SESSION_SECONDS
        return cookie

    def close_session(self, cookie: str) -> None:
        self._sessions.pop(_digest(cookie), None)


def requiring(token: str, app: ASGIApp) -> ASGIApp:
    keys = Keys(token)

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)
        scope["qifkg.keys"] = keys
        scope["qifkg.logged_in"] = keys.is_session(request.cookies.get(_cookie_name(request), ""))
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        carried = scheme.lower() == "bearer" and keys.is_token(bearer)
        admitted = carried or scope["qifkg.logged_in"] or _OPEN.fullmatch(scope["path"])
        await (app if admitted else _challenge(request))(scope, receive, send)

    return guarded


async def login(request: Request) -> Response:
    keys: Keys | None = request.scope.get("qifkg.keys")
    if keys is None:
        return RedirectResponse("/", 303)
    if request.method != "POST":
        return page(request, "login.html", next="/", wrong=False)
    form = dict(fields(await request.body()))
    target = form["next"] if _LOCAL.fullmatch(form.get("next", "")) else "/"
    if not keys.is_token(form.get("token", "")):
        return _unauthorized(page(request, "login.html", next=target, wrong=True))
    response = RedirectResponse(target, 303)
    secure = request.url.scheme == "https"
    response.set_cookie(
        _cookie_name(request), keys.open_session(), secure=secure, httponly=True, samesite="lax"
    )
    return response


async def logout(request: Request) -> Response:
    response = RedirectResponse("/login", 303)
    if request.scope.get("qifkg.logged_in"):
        request.scope["qifkg.keys"].close_session(request.cookies[_cookie_name(request)])
        response.delete_cookie(_cookie_name(request))
    return response


def _cookie_name(request: Request) -> str:
    # Browsers share cookies among a host's ports, and two servers would log each other out.
    return f"qifkg-session-{request.scope['server'][1]}"


def _challenge(request: Request) -> Response:
    if not is_browser(request):
        message = "this server needs its token: send the header `Authorization: Bearer TOKEN`"
        return _unauthorized(failure(request, 401, message))
    parts = request.scope["raw_path"], request.scope["query_string"]
    target = b"?".join(filter(None, parts)).decode("latin-1")
    return _unauthorized(page(request, "login.html", next=target, wrong=False))


def _unauthorized(response: Response) -> Response:
    response.status_code = 401
    response.headers["WWW-Authenticate"] = 'Bearer realm="qifkg"'
    return response
