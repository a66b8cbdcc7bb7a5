"""HTTP requests that are signed, repeated after a passing fault, and refused if redirected."""

import http.client
import os
import ssl
import time
import urllib.request as web
from collections.abc import Callable, Sequence
from functools import partial
from urllib.error import URLError
from urllib.parse import urlencode, urljoin, urlsplit

from qifkg.store.remote import open_query
from qifkg.store.remote.credentials import Credentials
from qifkg.store.remote.remote_settings import RemoteError
from qifkg.store.remote.reply import AGENT, Reply

FORM = "application/x-www-form-urlencoded"

#: Seconds before each further attempt. Somebody is waiting for a read.
READ_PAUSES: Sequence[float] = (0.2, 1)
WRITE_PAUSES: Sequence[float] = (0.2, 0.5, 1, 2, 4, 8, 16)

_TIMEOUT_VARIABLE = "QIFKG_REMOTE_TIMEOUT"
#: 500 is among them because that is how Virtuoso reports a deadlock.
_PASSING = {408, 409, 429, 500, 502, 503, 504}
#: Bytes that a server is sure to read to their end before it refuses a request.
_SMALL = 16 << 10


class Transport:
    def __init__(self, auth: str) -> None:
        self._credentials = Credentials(auth)
        self._timeout = _timeout()
        self._has_answered = False
        # With no handlers for errors and redirects, every status comes back as it is.
        self._opener = web.OpenerDirector()
        for handler in (web.ProxyHandler(), web.HTTPHandler(), web.HTTPSHandler()):
            self._opener.add_handler(handler)

    def query(self, url: str, text: str, accept: str) -> Reply:
        """The reply to a query, which is a success and arrived whole.

        SPARQLWrapper cannot be kept from following a redirect, and takes its headers along. So it
        is given no credentials, and no address that has not yet answered without a redirect.
        """
        if self._has_answered and not self._credentials.given:
            exchange = partial(open_query.ask, url, text, accept, self._timeout)
        else:
            headers = {"Content-Type": FORM, "Accept": accept, "User-Agent": AGENT}
            request = web.Request(url, urlencode({"query": text}).encode(), headers)
            exchange = partial(self._exchange, request)
        reply = self._send(url, exchange, READ_PAUSES)
        self._has_answered = True
        return reply

    def write(self, request: web.Request) -> None:
        """Send a request that changes the server's graphs. It must be safe to repeat."""
        self._send(request.full_url, partial(self._exchange, request), WRITE_PAUSES)

    def _send(self, url: str, exchange: Callable[[], Reply], pauses: Sequence[float]) -> Reply:
        for pause in (*pauses, None):
            try:
                reply = exchange()
            except (OSError, http.client.HTTPException) as error:
                self._credentials.forget_challenge(url)
                fault = self._failure(error)
                # A query that ran out of time would only do so again.
                if isinstance(error, TimeoutError) and pauses is READ_PAUSES:
                    break
            else:
                if 200 <= reply.status < 300:
                    return reply
                fault = self._refusal(url, reply)
                if reply.status not in _PASSING:
                    break
            if pause is not None:
                time.sleep(pause)
        raise self.error(url, fault)

    def error(self, url: str, fault: str) -> RemoteError:
        text = " ".join(self._credentials.scrubbed(fault).split())
        printable = "".join(filter(str.isprintable, text))
        return RemoteError(f"{url}: {printable[:400]}")

    def _exchange(self, request: web.Request) -> Reply:
        url, body, method = request.full_url, request.data, request.get_method()
        assert isinstance(body, bytes)

        def attempt(data: bytes, method: str) -> Reply:
            fresh = web.Request(url, data, dict(request.headers), method=method)
            self._credentials.sign(fresh)
            with self._opener.open(fresh, timeout=self._timeout) as response:
                return Reply(response.status, response.headers, response.read())

        if len(body) > _SMALL and self._credentials.lacks_challenge(url):
            # Virtuoso hangs up on a long request that it refuses. An empty POST changes nothing.
            self._credentials.take_challenge(url, attempt(b"", "POST").headers)
        reply = attempt(body, method)
        if reply.status == 401 and self._credentials.take_challenge(url, reply.headers):
            return attempt(body, method)
        return reply

    def _failure(self, error: Exception) -> str:
        if isinstance(error, http.client.IncompleteRead):
            return "the server's answer ended early"
        if isinstance(error, TimeoutError):
            return f"no answer in {self._timeout:g} seconds; {_TIMEOUT_VARIABLE} allows more"
        cause = error.reason if isinstance(error, URLError) else error
        if isinstance(cause, ssl.SSLCertVerificationError):
            return (
                f"the server's certificate is not accepted ({cause.verify_message}); if your own "
                "authority signed it, name that authority's PEM file in SSL_CERT_FILE"
            )
        return f"the server cannot be reached ({cause}); run the command again when it is back"

    def _refusal(self, url: str, reply: Reply) -> str:
        if reply.status in (401, 403):
            return f"the server refuses access ({reply.status}); {self._credentials.advice()}"
        if 300 <= reply.status < 400:
            return (
                f"the server redirects to {_target(url, reply)}, and redirects are not followed; "
                "give the final address to `qifkg remote set`"
            )
        # Virtuoso goes on to repeat the query.
        text = reply.body.decode(errors="replace").partition("SPARQL query:")[0]
        return f"the server answers {reply.status}: {text}"


def _target(url: str, reply: Reply) -> str:
    try:
        parts = urlsplit(urljoin(url, reply.headers.get("Location", "")))
    except ValueError:
        return "another address"
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def _timeout() -> int:
    text = os.environ.get(_TIMEOUT_VARIABLE) or "600"
    if not (text.isascii() and text.isdigit() and 0 < int(text) < 10**6):
        raise RemoteError(f"{_TIMEOUT_VARIABLE} is {text!r}; expected a number of seconds")
    return int(text)
