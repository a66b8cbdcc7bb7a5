import re
import socket
from contextlib import suppress
from urllib.parse import urlencode

import pytest

from qifkg.server.application import ROUTES
from qifkg.server.http.guards import host_check
from qifkg.server.server_settings import MB, Settings
from tests.server.servers import BEARER, BROWSER, DIRECT, FORM, TOKEN, until

ASK = "/sparql?query=ASK%7B%7D"
OPEN = {"/health", "/login", "/logout", "/static", "/static/stats.css"}


def log_in(server, token=TOKEN, target="/"):
    return server.request("POST", "/login", urlencode({"token": token, "next": target}), FORM)


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted({route.path for route in ROUTES} - OPEN))
def test_every_data_route_needs_the_token(locked, path):
    reply = locked.get(re.sub(r"\{.*?\}", "documents", path))
    assert (reply.status, reply.headers["WWW-Authenticate"]) == (401, 'Bearer realm="qifkg"')


def test_only_the_very_token_is_taken(locked):
    assert locked.get(ASK, None, BEARER).status == 200
    assert locked.get(ASK, None, {"Authorization": f"bearer  {TOKEN}"}).status == 200
    for wrong in ("Bearer", f"Bearer {TOKEN[:-1]}", f"Bearer {TOKEN}x", "Bearer ö", TOKEN):
        assert locked.get(ASK, None, {"Authorization": wrong}).status == 401
    assert locked.get(ASK, None, {"Cookie": f"qifkg-session-{locked.port}={TOKEN}"}).status == 401


def test_the_open_routes_show_nothing_else(locked):
    assert [locked.get(p).status for p in ("/health", "/login", "/static/style.css")] == [200] * 3
    assert locked.get("/static/../app.py").status == 404
    assert locked.get("/static/../sparql").status == 404


def test_a_browser_logs_in_goes_where_it_wanted_and_logs_out(locked):
    form = locked.get(ASK, None, BROWSER)
    assert (form.status, f'name="next" value="{ASK}"' in form.text) == (401, True)
    wrong = log_in(locked, "a guess")
    assert (wrong.status, wrong.headers["Set-Cookie"]) == (401, None)
    assert 'role="alert"' in wrong.text

    reply = log_in(locked, target=ASK)
    cookie, *attributes = reply.headers["Set-Cookie"].split("; ")
    assert (reply.status, reply.headers["Location"]) == (303, ASK)
    assert {"HttpOnly", "SameSite=lax"} <= set(attributes)
    assert TOKEN not in cookie
    assert locked.get(ASK, None, {"Cookie": cookie}).status == 200
    locked.request("POST", "/logout", None, {"Cookie": cookie})
    assert locked.get(ASK, None, {"Cookie": cookie}).status == 401


@pytest.mark.parametrize("target", ["//a.test", "/\\a.test", "https://a.test", "/\t/a.test", ""])
def test_a_login_never_leads_to_another_site(locked, target):
    assert log_in(locked, target=target).headers["Location"] == "/"


def test_the_token_never_reaches_the_log(locked):
    log_in(locked)
    locked.get(f"/pasted/{TOKEN}?token={TOKEN}", None, BEARER)
    until(lambda: "/pasted/TOKEN 404" in locked.log)
    assert TOKEN not in locked.log


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *((host, 200) for host in ("localhost:1", "LOCALHOST", "[::1]:80", "qif.test:443")),
        *((host, 400) for host in ("a.test", "localhost.a.test", "127.0.0.1.a.test", "192.0.2.1")),
        *((host, 400) for host in ("localhost/x", "a@localhost", "localhost:x", "")),
    ],
)
def test_the_host_is_checked(locked, host, status):
    assert locked.get("/health", None, {"Host": host}).status == status


def test_beyond_loopback_any_address_and_the_machines_name_will_do():
    is_known = host_check(Settings(None, None, loopback=False))
    assert all(map(is_known, ["192.0.2.1:8000", "[2001:db8::1]", socket.gethostname()]))
    assert not is_known("a.test")


@pytest.mark.slow
def test_cors_is_off_unless_the_origin_is_configured(server, locked):
    def allowed(asked, origin):
        reply = asked.get(ASK, None, BEARER | {"Origin": origin})
        return reply.headers["Access-Control-Allow-Origin"]

    assert allowed(server, "https://wiki.test") is None
    assert allowed(locked, "https://other.test") is None
    assert allowed(locked, "https://wiki.test") == "https://wiki.test"
    preflight = {
        "Origin": "https://wiki.test",
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization, content-type",
    }
    reply = locked.request("OPTIONS", "/sparql", None, preflight)
    assert (reply.status, reply.headers["Access-Control-Allow-Credentials"]) == (200, None)


@pytest.mark.parametrize("path", ["/", ASK, "/nowhere", "/static/style.css"])
@pytest.mark.parametrize("headers", [BEARER, {}, {"Host": "a.test"}])
def test_every_response_restrains_the_browser(locked, path, headers):
    reply = locked.get(path, None, headers)
    assert reply.headers["X-Content-Type-Options"] == "nosniff"
    policy = reply.headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'")
    assert "unsafe" not in policy


def test_a_body_has_a_limit_whether_or_not_it_announces_its_length(server):
    assert server.query("ASK {}".ljust(MB)).status == 200
    announced = DIRECT | {"Content-Length": str(MB + 1)}
    assert server.request("POST", "/sparql", None, announced).status == 413
    chunks = iter([b"ASK {}".ljust(MB), b" "])
    assert server.request("POST", "/sparql", chunks, DIRECT).status == 413


def test_headers_have_a_limit(server):
    with (
        socket.create_connection(("127.0.0.1", server.port), 30) as line,
        suppress(ConnectionError),
    ):
        line.sendall(b"GET /health HTTP/1.1\r\nHost: localhost\r\nX: " + b"x" * MB)
        assert line.recv(12) in (b"HTTP/1.1 400", b"")
    assert server.get("/health").status == 200


def test_too_long_a_url_is_explained(server):
    reply = server.get("/sparql", {"query": "ASK {}".ljust(70_000)})
    assert (reply.status, "by POST" in reply.text) == (400, True)
