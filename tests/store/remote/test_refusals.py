"""Answers that are cut, servers that are set up wrongly, and credentials."""

import base64
import hashlib
import json
import logging
import re
from dataclasses import replace
from urllib.request import parse_http_list, parse_keqv_list

import pytest
from SPARQLWrapper import SPARQLWrapper

from qifkg import Store
from tests.documents import plan_file, results_file, write
from tests.store.remote import servers
from tests.store.remote.servers import Reply, go_between

pytestmark = pytest.mark.usefixtures("brisk")

SECRET = "s3cret-Pa55"
DOCUMENTS = "SELECT ?file { ?d a kg:Document ; kg:fileName ?file } ORDER BY ?file"
FILES = [{"file": f"{name}.qif"} for name in "abc"]


@pytest.fixture
def proxy(oxigraph):
    with go_between(oxigraph) as proxy:
        yield proxy


@pytest.fixture
def store(run, proxy, tmp_path):
    assert run("remote", "set", *proxy.front.options, "--take-over").code == 0
    files = write(tmp_path, a=plan_file(), b=results_file(2), c=results_file(3))
    assert run("ingest", *files, "--no-validate").code == 0
    return Store("qifkg-store")


def spoil(proxy, change):
    """Change the replies to queries about file names."""
    proxy.behave = lambda r: change(r.forward()) if "fileName" in r.text else r.forward()


def cut(reply, rows):
    found = json.loads(reply.body)
    if len(found["results"]["bindings"]) < rows:
        return reply
    del found["results"]["bindings"][rows:]
    return Reply(200, json.dumps(found).encode(), {"X-SPARQL-MaxRows": str(rows)})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda r: replace(r, headers={"X-SQL-State": "S1TAT"}), "part of an answer"),
        (lambda r: replace(r, status=206), "part of an answer"),
        (lambda r: replace(r, body=r.body[:-60], length=len(r.body)), "ended early"),
        (lambda r: replace(r, body=r.body[: r.body.rindex(b",{")], length=False), "ended early"),
        (lambda r: replace(r, body=b"<html>Please log in"), "not a SPARQL result"),
        (lambda r: Reply(400), "the server answers 400"),
        (lambda r: Reply(401), "refuses access (401)"),
        (lambda r: Reply(503, b"busy"), "503: busy"),
        (lambda r: Reply(500, b"out of \x1b[2Jmemory"), "500: out of [2Jmemory"),
    ],
)
def test_a_broken_answer_gives_no_rows(run, proxy, store, change, message):
    spoil(proxy, change)
    done = run("query", "documents", "--format", "csv")
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_a_cut_answer_is_fetched_in_pages(proxy, store):
    spoil(proxy, lambda reply: cut(reply, 2))
    assert store.query(DOCUMENTS) == FILES
    assert any("OFFSET 2" in request.text for request in proxy.requests)


def test_pages_in_no_steady_order_are_sorted_or_refused(run, proxy, store):
    def stuck_unless(word):
        def behave(request):
            if word not in request.text:
                request.body = request.body.replace(b"OFFSET+2", b"OFFSET+0")
            return cut(request.forward(), 2) if "fileName" in request.text else request.forward()

        return behave

    proxy.behave = stuck_unless("ORDER BY")
    assert store.query(DOCUMENTS) == FILES
    proxy.behave = stuck_unless("never")
    done = run("query", "-", stdin=DOCUMENTS.encode())
    assert (done.code, done.out, "do not add up" in done.err) == (2, "", True)


def test_triples_with_no_sure_end_are_not_trusted(proxy, store):
    def first_line(request):
        reply = request.forward()
        if "CONSTRUCT" not in request.text:
            return reply
        return replace(reply, body=reply.body.splitlines(True)[0], length=False)

    proxy.behave = first_line
    assert len(store.construct("CONSTRUCT WHERE { ?d a kg:Document }")) == 3


def test_a_server_that_cuts_silently_is_refused(run, proxy):
    proxy.behave = lambda request: replace(cut(request.forward(), 1000), headers={})
    done = run("remote", "set", *proxy.front.options, "--take-over")
    assert (done.code, "at 1,000 rows and does not say so" in done.err) == (2, True)


def test_no_union_default_graph(run, proxy, store, tmp_path):
    with servers.oxigraph(tmp_path, union=False) as plain:
        done = run("remote", "set", *plain.options, "--store", "other")
        assert (done.code, "--union-default-graph" in done.err) == (2, True)

        # As if the server had been started again without the option.
        proxy.behind = plain
        last_mark = [r for r in proxy.requests if r.command == "PUT"][-1]
        assert last_mark.forward().status == 201
        done = run("query", "documents")
        assert (done.code, done.out, "--union-default-graph" in done.err) == (2, "", True)


@pytest.mark.parametrize("option", ["--update", "--graph-store"])
def test_addresses_of_different_datasets(run, oxigraph, tmp_path, option):
    with servers.oxigraph(tmp_path) as other:
        url = other.options[other.options.index(option) + 1]
        done = run("remote", "set", *oxigraph.options, option, url, "--take-over")
    assert (done.code, "not the dataset" in done.err) == (2, True)


def test_a_store_can_leave_a_server_that_is_gone(run, proxy, store):
    proxy.behave = lambda request: None
    assert "cannot be reached" in run("query", "documents").err
    assert run("remote", "unset").code == 0
    assert store.query(DOCUMENTS) == FILES
    assert "not on a server" in run("remote", "unset").err


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("http://me:{secret}@127.0.0.1:{port}/query", "holds credentials"),
        ("http://127.0.0.1:{port}/query?access_token={secret}", "holds credentials"),
        ("me:{secret}@127.0.0.1:{port}/query", "not of the form"),
        ("http://127.0.0.1:{secret}/query", "not of the form"),
        ("file:///{secret}", "not of the form"),
    ],
)
def test_bad_urls(run, proxy, tmp_path, url, message):
    url = url.format(secret=SECRET, port=proxy.front.port)
    done = run("remote", "set", *proxy.front.options, "--query", url)
    assert (done.code, message in done.err, SECRET in done.err) == (2, True, False)
    assert not proxy.requests
    assert not (tmp_path / "qifkg-store").exists()


def is_signed(request, auth):
    header = request.headers.get("Authorization", "")
    if auth != "digest":
        basic = base64.b64encode(f"me:{SECRET}".encode()).decode()
        return header == {"basic": f"Basic {basic}", "bearer": f"Bearer {SECRET}"}[auth]
    given = parse_keqv_list(parse_http_list(header.removeprefix("Digest ")))

    def hashed(*parts):
        return hashlib.sha256(":".join(parts).encode()).hexdigest()

    secret, what = hashed("me", "plant", SECRET), hashed(request.command, request.path)
    return bool(given) and given["response"] == hashed(
        secret, "n0", given["nc"], given["cnonce"], "auth", what
    )


@pytest.fixture(params=["basic", "digest", "bearer"])
def guarded(request, proxy, monkeypatch):
    """The go-between, which now asks for credentials, and those in the environment."""
    auth = proxy.front.auth = request.param
    challenge = 'Digest realm="plant", nonce="n0", qop="auth-int, auth", algorithm=SHA-256'
    refusal = Reply(401, headers={"WWW-Authenticate": challenge})
    proxy.behave = lambda r: r.forward() if is_signed(r, auth) else refusal
    monkeypatch.setenv("QIFKG_REMOTE_USER", "me")
    monkeypatch.setenv("QIFKG_REMOTE_PASSWORD", SECRET)
    monkeypatch.setenv("QIFKG_REMOTE_TOKEN", SECRET)
    return proxy


def test_credentials_are_sent_and_kept_nowhere(run, guarded, store, tmp_path, monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    assert store.query(DOCUMENTS) == FILES
    assert SECRET not in run("remote", "show").out + caplog.text
    stored = (path for path in (tmp_path / "qifkg-store").rglob("*") if path.is_file())
    assert not any(SECRET.encode() in path.read_bytes() for path in stored)

    for value, advice in (("wrong", "does not accept QIFKG_REMOTE_"), ("", "set QIFKG_REMOTE_")):
        monkeypatch.setenv("QIFKG_REMOTE_PASSWORD", value)
        monkeypatch.setenv("QIFKG_REMOTE_TOKEN", value)
        done = run("query", "documents")
        assert (done.code, advice in done.err) == (2, True)


def test_credentials_that_a_server_repeats_are_not_shown(run, guarded, store):
    guard = guarded.behave

    def echo(request):
        header = request.headers.get("Authorization")
        return Reply(400, f"bad: {header} {SECRET}".encode()) if header else guard(request)

    guarded.behave = echo
    message = run("query", "documents").err
    header = guarded.requests[-1].headers["Authorization"]
    proof = re.search(r'(?:response="|Basic |Bearer )([^"]+)', header)[1]
    assert ("bad:" in message, proof in message, SECRET in message) == (True, False, False)


@pytest.mark.parametrize("status", [302, 307])
def test_a_redirect_is_not_followed(run, guarded, store, oxigraph, status):
    with go_between(oxigraph) as elsewhere:
        moved = {"Location": f"{elsewhere.front.remote.query}?token={SECRET}"}
        guarded.behave = lambda request: Reply(status, headers=moved)
        done = run("query", "documents")
    assert (done.code, elsewhere.requests) == (2, [])
    assert f"redirects to {elsewhere.front.remote.query}," in done.err


def test_a_token_that_fits_no_header_is_not_shown(run, proxy, monkeypatch):
    monkeypatch.setenv("QIFKG_REMOTE_TOKEN", f"{SECRET}\nmore")
    done = run("remote", "set", *proxy.front.options, "--auth", "bearer")
    assert (done.code, "QIFKG_REMOTE_TOKEN" in done.err, SECRET in done.err) == (2, True, False)


def test_open_queries_go_through_sparqlwrapper(store, monkeypatch):
    asked, query = [], SPARQLWrapper.query
    monkeypatch.setattr(SPARQLWrapper, "query", lambda s: asked.append(s.queryString) or query(s))
    # It takes the first of these words for the form of a query.
    text = f"PREFIX x: <urn:x:> # add or delete\n{DOCUMENTS}"
    assert store.query(text) == FILES
    assert any(text in each for each in asked)


def test_an_open_query_takes_no_answer_from_a_redirect(run, proxy, store, oxigraph):
    with go_between(oxigraph) as elsewhere:
        moved = Reply(302, headers={"Location": elsewhere.front.remote.query})
        proxy.behave = lambda request: moved
        assert "redirects to" in run("query", "documents").err
        assert not elsewhere.requests

        elsewhere.behave = lambda r: Reply(200, b'{"head":{"vars":[]},"results":{"bindings":[]}}')
        spoil(proxy, lambda reply: moved)
        done = run("query", "documents")
    assert (done.code, done.out, "redirects to" in done.err) == (2, "", True)
