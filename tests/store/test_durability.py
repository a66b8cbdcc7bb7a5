"""What `ingest` reported as stored survives, and running it again finishes the job."""

import errno
import os
import random
import shutil
import subprocess
import sys
import threading
import time
from collections import defaultdict

import pytest

from qifkg import Store, StoreError
from qifkg.store.index import checkpoints, embedded
from qifkg.store.reader import open_checkpoint, open_index
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.locks import writer_lock
from tests.documents import plan_file, results_file, stored_quads, table_rows, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")

# Small batches and a checkpoint after each, so that a short run has every stage many times over.
# It waits for a line before it starts, so that no kill is wasted on Python's own start-up.
INGEST = """
import sys
import duckdb
from qifkg.store import indexing, ingest
from qifkg.store.record.folder import StoreFolder
indexing._TASK = ingest._TASK = 1
indexing._SECONDS_BETWEEN_CHECKPOINTS = 0
print(flush=True)
input()
ingest.ingest(StoreFolder(__import__("pathlib").Path(sys.argv[1])), sys.argv[2:])
"""


class Scene:
    """A store that holds results, and files to add to it, among them the results' plan."""

    def __init__(self, folder):
        self.base = folder / "base"
        assert Store(self.base).ingest(write(folder / "first", early=results_file(2))).ok
        later = {f"late{n}": results_file(n, serial=f"SN-{n}") for n in (3, 4)}
        self.files = write(folder / "later", **later, plan=plan_file())
        self.before = by_graph(stored_quads(self.base))
        whole = self.copy(folder / "whole")
        process = self.start(whole)
        started = time.monotonic()
        assert process.wait() == 0
        self.seconds = time.monotonic() - started
        self.expected = stored_quads(whole)

    def copy(self, target):
        return shutil.copytree(self.base, target)

    def start(self, store):
        command = [sys.executable, "-c", INGEST, store, *self.files]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        process.stdout.readline()
        process.stdin.write(b"\n")
        process.stdin.close()
        process.stdout.close()
        return process

    def assert_recovers(self, store, read_first=False):
        """Each graph is whole with its rows, old or new, before any repair; a rerun finishes."""
        after = by_graph(self.expected)
        with open_checkpoint(StoreFolder(store)) as index:
            rows = index.query("SELECT ?s ?p ?o ?g { GRAPH ?g { ?g kg:fileName [] . ?s ?p ?o } }")
            found = by_graph({" ".join(map(str, row)) for row in rows} | table_rows(index))
        assert found.keys() & self.before.keys()
        assert all(quads in (after[name], self.before.get(name)) for name, quads in found.items())
        # A reader indexes what was stored so far, which may be results without their plan.
        assert not read_first or Store(store).query("documents")
        assert Store(store).ingest(self.files).ok
        assert stored_quads(store) == self.expected


def by_graph(quads):
    graphs = defaultdict(set)
    for quad in quads:
        graphs[quad.rpartition(" ")[2]].add(quad)
    return graphs


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    return Scene(tmp_path_factory.mktemp("scene"))


@pytest.mark.slow
@pytest.mark.parametrize("first", range(5))
def test_ingest_is_killed_at_fifty_moments(scene, tmp_path, run, first):
    """Each case takes every fifth moment, so that one alone spans the whole ingest."""
    chance = random.Random(first)
    killed = 0
    seconds = scene.seconds
    while killed < 10:
        store = scene.copy(tmp_path / "store")
        process = scene.start(store)
        time.sleep(seconds * (first + 5 * killed + chance.random()) / 50)
        if process.poll() is None:
            killed += 1
        else:
            seconds *= 0.9
        process.kill()
        process.wait()
        scene.assert_recovers(store, read_first=killed % 2)
        assert run("check", "--quick", "--store", store).code == 0
        shutil.rmtree(store)


@pytest.mark.slow
def test_the_disk_fills_at_each_write_in_turn(scene, tmp_path, monkeypatch):
    def failing_at(moment, calls):
        def wrap(real):
            def call(*arguments):
                calls.append(real)
                if len(calls) > moment:
                    raise OSError(errno.ENOSPC, "No space left on device")
                return real(*arguments)

            return call

        return wrap

    for moment in range(100):
        store = scene.copy(tmp_path / str(moment))
        wrap = failing_at(moment, [])
        try:
            with monkeypatch.context() as patch:
                patch.setattr(os, "fsync", wrap(os.fsync))
                patch.setattr(embedded.EmbeddedIndex, "_load", wrap(embedded.EmbeddedIndex._load))
                Store(store).ingest(scene.files)
            break
        except StoreError as error:
            assert "No space left on device" in str(error)
        scene.assert_recovers(store, read_first=moment % 2)
    assert 8 < moment < 99


def test_half_a_line_at_the_end_of_the_log_is_no_event(scene, tmp_path):
    store = scene.copy(tmp_path / "store")
    with (store / "log.jsonl").open("ab") as log:
        log.write(b'{"agent":"qif')
    scene.assert_recovers(store)


def test_a_second_writer_says_who_holds_the_lock(scene, tmp_path, run):
    store = scene.copy(tmp_path / "store")
    with writer_lock(StoreFolder(store), "reindex", 0):
        done = run("ingest", *scene.files, "--store", store, "--wait", "0")
        assert len(Store(store).query("documents")) == 1
    assert done.code == 2
    assert f"held by reindex (process {os.getpid()}" in done.err


def test_a_second_writer_waits_its_turn(scene, tmp_path, caplog):
    store = scene.copy(tmp_path / "store")
    second = threading.Thread(target=Store(store).ingest, args=[scene.files])
    with writer_lock(StoreFolder(store), "reindex", 0):
        second.start()
        while "waiting for the store" not in caplog.text:
            assert second.is_alive()
            time.sleep(0.01)
    second.join()
    assert stored_quads(store) == scene.expected


def test_a_reader_keeps_its_checkpoint_until_it_is_done(scene, tmp_path):
    folder = StoreFolder(scene.copy(tmp_path / "store"))
    with open_index(folder) as index:
        Store(folder.path).ingest(scene.files)
        assert len(list(index.query("SELECT * { ?d a kg:Document }"))) == 1
        assert len(list(folder.index.glob("checkpoints/*/CURRENT"))) == 2
    checkpoints.sweep(folder)
    assert len(list(folder.index.glob("checkpoints/*/CURRENT"))) == 1


@pytest.mark.parametrize("command", ["status", "reindex", "check", "ingest"])
def test_a_store_of_a_newer_format_is_refused_untouched(scene, tmp_path, run, command):
    store = scene.copy(tmp_path / "store")
    (store / "FORMAT").write_text("qifkg store format 2\n")
    before = {path: path.stat().st_mtime_ns for path in [store, *store.rglob("*")]}
    done = run(command, *scene.files * (command == "ingest"), "--store", store)
    assert done.code == 2
    assert "the store has format 2" in done.err
    assert {path: path.stat().st_mtime_ns for path in [store, *store.rglob("*")]} == before
