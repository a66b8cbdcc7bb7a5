"""When an index is rebuilt, when it is left alone, and what a rebuild does if it is interrupted."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing

import pytest

from qifkg import Store, StoreError
from qifkg.cli import console
from qifkg.server.workers.live_index import LiveIndex, has_index
from qifkg.store import cataloging, indexing
from qifkg.store.index import checkpoints, index_version
from qifkg.store.index.process_pool import Pool
from qifkg.store.progress import READING_ORIGINALS, REBUILDING, SAVING
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.locks import writer_lock
from qifkg.store.writer import reindex
from tests.documents import plan_file, results_file, stored_quads, write
from tests.store.interruptions import stop_at, watch_mapping

FILES = 5


class Killed(BaseException):
    """Like a kill, this gives a rebuild no chance to save its work."""


@pytest.fixture(scope="module", autouse=True)
def brisk():
    """A task for each document, and an ontology of one triple."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(indexing, "_TASK", 1)
        patch.setattr(cataloging, "_TASK", 1)
        quad = f'<urn:x:a> <urn:x:is> "small" <{indexing.ONTOLOGY_GRAPH}> .\n'
        patch.setattr(indexing, "ontology_quads", lambda: quad)
        yield


@pytest.fixture(scope="module")
def made(brisk, tmp_path_factory):
    home = tmp_path_factory.mktemp("rebuild")
    parts = {f"part{n}": results_file(n, serial=f"SN-{n}") for n in range(2, FILES + 1)}
    assert Store(home / "store").ingest(write(home, plan=plan_file(), **parts), validate=False).ok
    return home / "store"


@pytest.fixture
def folder(made, tmp_path):
    return StoreFolder(shutil.copytree(made, tmp_path / "qifkg-store"))


@pytest.fixture
def mapped(made, monkeypatch):
    return watch_mapping(monkeypatch)


@pytest.fixture
def reread(made, monkeypatch):
    names, read_source = [], cataloging.read_source
    monkeypatch.setattr(
        cataloging, "read_source", lambda data, name: names.append(name) or read_source(data, name)
    )
    return names


def change_catalog(folder, script):
    with closing(sqlite3.connect(folder.catalog)) as db:
        db.executescript(script)


def as_first_release(folder):
    """That release had no index version, but a hash of its code."""
    (folder.index / "VERSION").unlink()
    change_catalog(folder, "UPDATE state SET fingerprint = '12345678'")
    current = folder.index / "current.json"
    current.write_text(json.dumps(json.loads(current.read_text()) | {"fingerprint": "12345678"}))


def as_next_release(folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(index_version, "INDEX_VERSION", index_version.INDEX_VERSION + 1)
        assert Store(folder.path).status().documents == FILES


@pytest.mark.slow
def test_an_index_is_rebuilt_once_for_each_higher_version(folder, mapped, made, caplog):
    assert stored_quads(folder.path) and not mapped
    as_first_release(folder)
    assert stored_quads(folder.path) == stored_quads(folder.path) == stored_quads(made)
    assert len(mapped) == FILES
    assert caplog.text.count("earlier release") == 1
    as_next_release(folder)
    assert len(mapped) == 2 * FILES


@pytest.mark.slow
@pytest.mark.parametrize("upgraded", [False, True])
@pytest.mark.parametrize("how", [KeyboardInterrupt, Killed])
@pytest.mark.parametrize(
    "point", [(READING_ORIGINALS, 2), (REBUILDING, 0), (REBUILDING, 3), (SAVING, 0)]
)
def test_a_rebuild_goes_on_where_it_stopped(
    folder, made, mapped, reread, monkeypatch, point, how, upgraded
):
    if how is Killed:
        monkeypatch.setattr(indexing, "_SECONDS_BETWEEN_CHECKPOINTS", 0)
    if upgraded:
        as_first_release(folder)
    with pytest.raises(how):
        reindex(folder, 1, progress=stop_at(*point, how))
    status = Store(folder.path).status()
    assert (status.documents, status.measurements) == (FILES, FILES - 1)
    if not upgraded:
        assert reindex(folder, 1) == []
    assert len(mapped) == len(reread) == FILES
    assert stored_quads(folder.path) == stored_quads(made)
    assert len(list(folder.index.glob("checkpoints/*/CURRENT"))) == 1


def test_a_finished_reindex_does_not_spare_the_next_one_any_work(folder, mapped, reread):
    reindex(folder, 1)
    reindex(folder, 1)
    assert len(mapped) == len(reread) == 2 * FILES


@pytest.mark.slow
@pytest.mark.parametrize("stage", [READING_ORIGINALS, REBUILDING])
def test_a_store_changes_between_the_halves_of_a_rebuild(folder, tmp_path, run, stage):
    with pytest.raises(KeyboardInterrupt):
        reindex(folder, 1, progress=stop_at(stage, 4))
    Store(folder.path).remove("plan.qif", "part2.qif", force=True)
    Store(folder.path).ingest(write(tmp_path, late=results_file(9)), validate=False)
    assert run("check").code == 0
    reindex(folder, 1)
    assert run("check").code == 0


def test_a_damaged_draft_is_begun_again(folder, made):
    as_first_release(folder)
    with pytest.raises(KeyboardInterrupt):
        reindex(folder, 1, progress=stop_at(REBUILDING, 3))
    name = json.loads((folder.index / "draft.json").read_text())["name"]
    (checkpoints.path_of(folder, name) / "CURRENT").write_text("damaged")
    assert stored_quads(folder.path) == stored_quads(made)


@pytest.mark.slow
@pytest.mark.parametrize("before", ["sound", "older", "lost"])
def test_readers_get_a_whole_answer_or_none_during_a_rebuild(folder, monkeypatch, before):
    monkeypatch.setattr(indexing, "_SECONDS_BETWEEN_CHECKPOINTS", 0)
    if before == "older":
        as_first_release(folder)
    elif before == "lost":
        shutil.rmtree(folder.index)
    store, seen = Store(folder.path), set()

    def served():
        with closing(LiveIndex(folder)) as live:
            return len(list(live.newest().query("SELECT * { ?d a kg:Document }")))

    def read(stage, done, total):
        if (stage, done) == (SAVING, 1):
            return
        assert store.retrieve("part5.qif") == results_file(5, serial="SN-5").encode()
        assert has_index(folder) == (before == "sound")
        for count in (lambda: store.status().files, lambda: len(store.query("documents")), served):
            try:
                seen.add(count())
            except StoreError:
                seen.add("refused")

    reindex(folder, 1, progress=read)
    assert seen == {FILES if before == "sound" else "refused"}


def test_half_a_catalogue_that_the_first_release_left_is_not_read(folder):
    change_catalog(folder, "UPDATE state SET fingerprint = '12345678'; DELETE FROM files")
    with writer_lock(folder, "indexing", 0), pytest.raises(StoreError, match="earlier release"):
        Store(folder.path).status()
    assert Store(folder.path).status().files == FILES


def test_the_first_release_finds_no_index_of_its_own_beside_a_new_catalogue(folder):
    as_first_release(folder)
    with pytest.raises(KeyboardInterrupt):
        reindex(folder, 1, progress=stop_at(REBUILDING, 1))
    current = json.loads((folder.index / "current.json").read_text())
    assert current.keys() == {"name", "token", "fingerprint", "position", "pending"}
    assert current["fingerprint"] != "12345678"


def contents(folder):
    files = (path for path in folder.path.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files if path.name != "writer.lock"}


def test_a_newer_index_is_left_alone_and_the_record_stays_reachable(folder, run, tmp_path):
    as_next_release(folder)
    before = contents(folder)
    (late,) = write(tmp_path, late=results_file(9))
    refused = ["status", "query documents", "audit", "reindex", "remove plan.qif", "serve --port 0"]
    refused += [f"ingest {late.name}", "archive export bag", "archive fixity", "remote show"]
    for command in refused:
        done = run(*command.split())
        assert done.code == 2, command
        assert "newer release" in done.err and "Upgrade qifkg" in done.err, command
    assert run("retrieve", "plan.qif").out == plan_file()
    checked = run("check")
    assert checked.code == 2 and "Originals and log agree" in checked.err
    assert not has_index(folder)
    assert contents(folder) == before

    next(folder.originals.glob("*/*")).write_text("damaged")
    assert run("check").code == 1


def test_deleting_a_newer_index_is_the_way_back(folder, made):
    as_next_release(folder)
    shutil.rmtree(folder.index)
    assert stored_quads(folder.path) == stored_quads(made)


def test_a_running_server_does_not_answer_from_a_newer_index(folder):
    with closing(LiveIndex(folder)) as live:
        live.newest()
        as_next_release(folder)
        with pytest.raises(StoreError, match="newer release"):
            live.newest()


def test_status_rebuilds_on_every_core_and_says_how_far_it_is(folder, run, monkeypatch):
    as_first_release(folder)
    monkeypatch.setattr(os, "cpu_count", lambda: 6)
    monkeypatch.setattr(console, "_SECONDS_BETWEEN_LINES", 0.01)
    jobs, lines, printed = [], [], threading.Event()
    monkeypatch.setattr(Pool, "is_worth_it", lambda pool, *_: jobs.append(pool.jobs))
    monkeypatch.setattr(console, "say", lambda line: (lines.append(line), printed.set()))
    make_graphs = indexing.make_graphs

    def after_a_line(task):
        printed.clear()
        assert printed.wait(60)
        return make_graphs(task)

    monkeypatch.setattr(indexing, "make_graphs", after_a_line)
    assert run("status").code == 0
    assert set(jobs) == {6}
    assert any(line.startswith(REBUILDING) and line.endswith(f" of {FILES}") for line in lines)


UNGUARDED = """
import sys
from qifkg import Store
from qifkg.store.index import process_pool
process_pool._WORTH_WORKERS = 0
print("started", flush=True)
print(Store(sys.argv[1]).reindex(jobs=2))
"""


@pytest.mark.slow
def test_workers_do_not_run_a_script_that_has_no_main_guard(folder, made, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(UNGUARDED)
    done = subprocess.run([sys.executable, script, folder.path], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["started", "[]"], "")
    assert stored_quads(folder.path) == stored_quads(made)
