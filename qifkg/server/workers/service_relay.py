"""Make the calls of SERVICE clauses on Oxigraph's behalf.

Left to itself, Oxigraph cannot send a token, and inside MINUS or EXISTS it passes over a call that
failed, which gives wrong rows in silence. So it is pointed at this relay, which listens on
loopback inside the worker and serves only the unguessable addresses made for the current job.
"""

import http.client
import secrets
import socketserver
import threading
from collections import deque
from collections.abc import Mapping
from contextlib import closing
from http.server import BaseHTTPRequestHandler
from urllib.parse import urlsplit

import pyoxigraph as ox

_ACCEPT = "application/sparql-results+json, application/sparql-results+xml;q=0.9"


class Relay:
    def __init__(self, tokens: Mapping[str, str | None]) -> None:
        self._tokens = tokens
        self._origin = ""
        self._calls: dict[str, tuple[str, bool]] = {}
        self._failure: str | None = None

    def address(self, endpoint: str, silent: bool) -> str:
        """Where to send a call that is meant for `endpoint`."""
        self._origin = self._origin or _listen(self)
        path = "/" + secrets.token_hex(16)
        self._calls[path] = endpoint, silent
        return self._origin + path

    def finish(self) -> str | None:
        """End a job, and say why one of its calls failed, if one did that was not SILENT."""
        failure, self._failure, self._calls = self._failure, None, {}
        return failure

    def forward(self, path: str, query: bytes) -> tuple[str, bytes] | None:
        """The media type and body of a whole answer."""
        endpoint, silent = self._calls[path]
        # A clause within a clause is for the other server to call.
        for inner, (target, _) in self._calls.items():
            query = query.replace((self._origin + inner).encode(), target.encode())
        try:
            return _call(endpoint, self._tokens[endpoint], query)
        except (OSError, ValueError, SyntaxError, http.client.HTTPException) as error:
            if not silent:
                self._failure = f"SERVICE <{endpoint}> failed: {error}"
            return None

    def serves(self, path: str) -> bool:
        return path in self._calls


def _call(endpoint: str, token: str | None, query: bytes) -> tuple[str, bytes]:
    """No redirect is followed: it could lead anywhere."""
    url = urlsplit(endpoint)
    connect = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
    headers = {"Content-Type": "application/sparql-query", "Accept": _ACCEPT}
    if token:
        headers["Authorization"] = f"Bearer {token}"
    with closing(connect(url.netloc)) as connection:
        connection.request("POST", url.path + (url.query and "?" + url.query), query, headers)
        response = connection.getresponse()
        body = response.read()
    if response.status != 200:
        said = body[:300].decode(errors="replace").strip()
        raise ValueError(f"it answered {response.status} {response.reason}. {said}")
    media_type = response.getheader("Content-Type", "")
    format_ = ox.QueryResultsFormat.from_media_type(media_type)
    rows = ox.parse_query_results(body, format_) if format_ else None
    if format_ is None or not isinstance(rows, ox.QuerySolutions):
        raise ValueError(f"it answered with {media_type!r}, and not with rows")
    # Reading to the end shows whether the answer is whole.
    deque(rows, maxlen=0)
    return format_.media_type, body


def _listen(relay: Relay) -> str:
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            if not relay.serves(self.path):
                self.send_error(404)
                return
            answer = relay.forward(self.path, self.rfile.read(int(self.headers["Content-Length"])))
            media_type, body = answer or ("text/plain", b"")
            self.send_response(200 if answer else 502)
            self.send_header("Content-Type", media_type)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, format: str, *args: object) -> None:
            pass

    server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler)
    server.daemon_threads = True
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return f"http://127.0.0.1:{server.server_address[1]}"
