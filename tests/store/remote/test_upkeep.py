"""A store's life on each server: changes, outages, and whose dataset it is."""

import shutil
import threading
from itertools import count
from pathlib import Path

import pyoxigraph as ox
import pytest

from qifkg import Store
from qifkg.rdf.terms import DOCUMENTS, XSD
from qifkg.store import indexing
from qifkg.store.index import index_version
from qifkg.store.progress import REBUILDING
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.locks import writer_lock
from qifkg.store.remote import ownership, quad_transfer, remote_settings
from qifkg.store.remote.endpoint import Endpoint
from qifkg.store.writer import reindex
from tests import documents
from tests.documents import plan_file, results_file, stored_quads, write
from tests.store.interruptions import stop_at, watch_mapping
from tests.store.remote.servers import Reply, Request, go_between

pytestmark = pytest.mark.usefixtures("brisk")


@pytest.fixture
def files(tmp_path):
    parts = {f"part{n}": results_file(n, serial=f"SN-{n}") for n in range(2, 6)}
    return write(tmp_path / "files", plan=plan_file(), **parts)


@pytest.fixture
def ok(run):
    def call(*arguments):
        done = run(*arguments)
        assert done.code == 0, done
        return done

    return call


@pytest.fixture
def endpoint(ok, server, tmp_path):
    """That of the default store, which is on the server and empty."""
    ok("remote", "set", *server.options, "--take-over")
    return Endpoint(remote_settings.load(StoreFolder(tmp_path / "qifkg-store")))


def as_embedded(paths, name="expected"):
    assert Store(name).ingest(paths).ok
    return stored_quads(name)


def test_late_plan_remove_reindex_and_back(ok, endpoint, files):
    endpoint.put("urn:x:theirs", b'<urn:x:a> <urn:x:b> "c" .\n')
    ok("ingest", *files[1:])
    assert stored_quads("qifkg-store") == as_embedded(files[1:])
    ok("ingest", files[0])
    assert stored_quads("qifkg-store") == as_embedded(files)
    ok("remove", "plan.qif", "part2.qif", "--force")
    expected = as_embedded(files[2:], "fewer")
    assert stored_quads("qifkg-store") == expected

    endpoint.put(DOCUMENTS + "stray", b'<urn:x:a> <urn:x:b> "c" .\n')
    ok("reindex")
    assert stored_quads("qifkg-store") == expected
    ok("check")
    assert "up to date" in ok("remote", "show").out

    ok("remote", "unset", "--drop")
    assert stored_quads("qifkg-store") == expected
    assert "embedded" in ok("remote", "show").out
    assert quad_transfer.own_graphs(endpoint) == set()
    assert len(endpoint.rows("?s", "GRAPH <urn:x:theirs> { ?s ?p ?o }")) == 1


def test_an_existing_store_moves(ok, server, files):
    expected = as_embedded(files, "qifkg-store")
    ok("remote", "set", *server.options, "--take-over")
    assert stored_quads("qifkg-store") == expected
    shutil.rmtree("qifkg-store/index")
    assert stored_quads("qifkg-store") == expected


def test_check_finds_a_changed_graph(ok, run, endpoint, files):
    ok("ingest", *files)
    plan, part = (row["document"] for row in Store("qifkg-store").query("documents")[:-3:-1])
    endpoint.add(plan, b'<urn:x:a> <urn:x:b> "c" .\n')
    endpoint.drop([part])
    done = run("check")
    assert done.code == 1
    assert "does not say what plan.qif says" in done.out
    assert "part5.qif is not in the index" in done.out


def test_an_emptied_server_is_named(ok, run, endpoint, files):
    ok("ingest", *files[:-1])
    endpoint.drop([*quad_transfer.own_graphs(endpoint), quad_transfer.MARK_GRAPH])
    for command in (["query", "documents"], ["audit"], ["remote", "show"], ["ingest", files[-1]]):
        done = run(*command)
        assert done.code == 2
        assert "emptied" in done.err
    ok("reindex")
    assert stored_quads("qifkg-store") == as_embedded(files)


def test_two_stores_cannot_share_a_dataset(ok, run, server, endpoint, files, tmp_path):
    ok("ingest", files[0])
    refused = run("remote", "set", *server.options, "--store", "other")
    assert (refused.code, "another store" in refused.err) == (2, True)
    assert not (tmp_path / "other").exists()

    shutil.copytree("qifkg-store", "copy")
    ok("ingest", files[1])
    for command in (["query", "documents"], ["ingest", files[2]], ["reindex"]):
        done = run(*command, "--store", "copy")
        assert (done.code, "a copy of this one" in done.err) == (2, True)
    assert stored_quads("qifkg-store") == as_embedded(files[:2])

    ok("remote", "set", *server.options, "--store", "copy", "--take-over")
    assert stored_quads("copy") == as_embedded([files[0], files[2]], "theirs")
    assert "another store" in run("query", "documents").err


def test_graphs_loaded_by_hand_are_not_dropped_unasked(run, server, endpoint):
    endpoint.drop([quad_transfer.MARK_GRAPH])
    done = run("remote", "set", *server.options, "--store", "other")
    assert (done.code, "from elsewhere" in done.err) == (2, True)


def is_write(request):
    return request.command == "PUT" or "update=" in request.text or "graph=" in request.path


def test_writes_are_repeated_and_harmless_to_repeat(ok, server, files):
    """Each write fails, is then done but not confirmed, and only then goes through."""
    seen = {}

    def flaky(request):
        unsigned = server.auth == "digest" and "Authorization" not in request.headers
        if unsigned or not is_write(request):
            return request.forward()
        attempt = seen[request.text] = seen.get(request.text, 0) + 1
        reply = Reply(503) if attempt == 1 else request.forward()
        return None if attempt == 2 else reply

    with go_between(server) as proxy:
        ok("remote", "set", *proxy.front.options, "--take-over")
        proxy.behave = flaky
        ok("ingest", *files[1:])
        ok("ingest", files[0])
        assert min(seen.values()) >= 3
        assert stored_quads("qifkg-store") == as_embedded(files)


@pytest.mark.parametrize("writes", [0, 6])
def test_a_rerun_finishes_after_an_outage(ok, run, server, files, tmp_path, caplog, writes):
    done = count(1)

    def failing(request):
        return None if is_write(request) and next(done) > writes else request.forward()

    with go_between(server) as proxy:
        ok("remote", "set", *proxy.front.options, "--take-over")
        ok("ingest", *files[2:])
        proxy.behave = failing
        broken = run("ingest", *files)
        assert (broken.code, "cannot be reached" in broken.err) == (2, True)
        with writer_lock(StoreFolder(tmp_path / "qifkg-store"), "ingest", 0):
            ok("query", "documents")
        assert "rows may be missing" in caplog.text
        assert "behind" in ok("remote", "show").out

        proxy.behave = Request.forward
        ok("ingest", *files)
        caplog.clear()
        assert stored_quads("qifkg-store") == as_embedded(files)
        assert not caplog.text
        ok("check")


def test_readers_are_told_of_an_interrupted_rebuild(ok, run, server, files, caplog):
    with go_between(server) as proxy:
        ok("remote", "set", *proxy.front.options, "--take-over")
        ok("ingest", *files)
        proxy.behave = lambda r: None if r.command == "PUT" and "doc/" in r.text else r.forward()
        assert run("reindex").code == 2
        assert len(Store("qifkg-store").query("documents")) == len(files)
        assert "was interrupted" in caplog.text


def test_a_graph_is_never_seen_half_replaced(endpoint):
    graph = DOCUMENTS + "changing"

    def replace(*editions):
        for edition in editions:
            lines = (f'<urn:x:{n}> <urn:x:is> "{edition}" .\n' for n in range(500))
            endpoint.put(graph, "".join(lines).encode())

    replace(0)
    writer = threading.Thread(target=replace, args=range(1, 7))
    writer.start()
    seen = set()
    while writer.is_alive():
        rows = endpoint.rows("?s ?o", f"GRAPH <{graph}> {{ ?s <urn:x:is> ?o }}")
        seen.add((len(rows), len({edition for _, edition in rows})))
    assert seen == {(500, 1)}


def test_values_come_back_exactly(endpoint):
    typed = {
        "double": ["0.30000000000000004", "1e-320", "-0.0", "1.0", "-INF", "NaN"],
        "decimal": ["25.399999999999999999999999", "1.0", "+5."],
        "integer": ["1", "9" * 100],
        "boolean": ["true", "false"],
        "dateTime": ["2025-01-01T10:00:00.1234567+02:00", "2025-01-01T24:00:00"],
        "anyURI": ["", 'C:\\ä "x"'],
    }
    values = [
        ox.Literal(text, datatype=ox.NamedNode(XSD + name))
        for name, texts in typed.items()
        for text in texts
    ]
    values += map(
        ox.Literal, ["<html>\\<é", "", " ", '1"^^<urn:x:y> .', "\\u0041\n", "⌀𝜎" * 40_000]
    )
    graph, expected, found = ox.NamedNode(DOCUMENTS + "values"), ox.Store(), ox.Store()
    expected.extend(ox.Quad(graph, ox.NamedNode("urn:x:is"), value, graph) for value in values)
    nquads = expected.dump(format=ox.RdfFormat.N_QUADS)
    endpoint.put(graph.value, quad_transfer.as_triples(endpoint, graph.value, nquads))
    found.extend(quad_transfer.fetch(endpoint, None, {"g": [graph]}))
    assert sorted(map(str, found)) == sorted(map(str, expected))


def test_a_very_long_name_comes_back_whole(ok, endpoint, tmp_path):
    body = documents.results(documents.measurement(qif_id="7" * 3000))
    (path,) = write(tmp_path, long=documents.document(body))
    ok("ingest", path)
    assert stored_quads("qifkg-store") == as_embedded([path])
    assert ok("query", "measurements").out == ok("query", "measurements", "--store", "expected").out


def test_an_interrupted_rebuild_warns_readers_and_goes_on(ok, endpoint, files, caplog, monkeypatch):
    ok("ingest", *files)
    endpoint.put(f"{DOCUMENTS}stale", b'<urn:x:a> <urn:x:b> "c" .\n')
    monkeypatch.setattr(indexing, "_TASK", 1)
    mapped = watch_mapping(monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        reindex(StoreFolder(Path("qifkg-store")), 1, progress=stop_at(REBUILDING, 2))
    ok("query", "documents")
    assert "rows may be missing" in caplog.text
    ok("reindex")
    assert len(mapped) == len(set(mapped)) == len(files)
    assert stored_quads("qifkg-store") == as_embedded(files)


def test_a_newer_index_on_the_server_is_left_alone(ok, run, server, endpoint, files, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(index_version, "INDEX_VERSION", index_version.INDEX_VERSION + 1)
        ok("ingest", *files)
    mark = ownership.on_server(endpoint)
    shutil.rmtree("qifkg-store/index")
    for command in ("status", "reindex"):
        done = run(command)
        assert done.code == 2 and "newer release" in done.err and "--take-over" in done.err
    assert ownership.on_server(endpoint) == mark
    ok("remote", "set", *server.options, "--take-over")
    assert stored_quads("qifkg-store") == as_embedded(files)
