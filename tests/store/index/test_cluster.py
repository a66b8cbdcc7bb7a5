"""A real Dask scheduler and two worker processes, on loopback."""

import json
import subprocess
import sys
import time

import pytest

from qifkg.store import indexing
from qifkg.store.index import index_version
from qifkg.store.ingest import ingest
from qifkg.store.record.folder import StoreFolder
from tests.documents import plan_file, stored_quads, write

pytestmark = pytest.mark.slow


@pytest.fixture
def cluster(tmp_path):
    from distributed import Client

    home = tmp_path / "cluster"
    home.mkdir()
    found = home / "scheduler.json"
    processes = []

    def start(*arguments):
        common = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", found]
        common += ["--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *common]
        processes.append(subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--no-nanny", "--nthreads", "1", "--local-directory", home)
        while not (found.exists() and found.read_text().rstrip().endswith("}")):
            assert processes[0].poll() is None
            time.sleep(0.1)
        address = json.loads(found.read_text())["address"]
        with Client(address, set_as_default=False, timeout=60) as client:
            client.wait_for_workers(2, timeout=120)
            yield address, processes[1:], client
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_worker_is_killed_midway_and_the_quads_equal_a_local_run(
    cluster, demo_archive, demo_store, tmp_path, monkeypatch
):
    address, workers, client = cluster
    monkeypatch.setattr(indexing, "_TASK", 1)
    # The workers run in another folder, so from them this path leads nowhere.
    monkeypatch.chdir(tmp_path)
    in_flight = []

    def progress(stage, done, total):
        in_flight.append(sum(map(len, client.processing().values())))
        if stage == "indexing" and done >= total // 3 and workers[0].poll() is None:
            workers[0].kill()
            workers[0].wait()

    folder = StoreFolder(tmp_path.joinpath("store").relative_to(tmp_path))
    assert ingest(folder, demo_archive.folder, scheduler=address, progress=progress).ok
    assert [worker.poll() is None for worker in workers] == [False, True]
    assert 0 < max(in_flight) <= 5
    assert stored_quads(tmp_path / "store") == stored_quads(demo_store)


def test_an_address_where_no_scheduler_is(run, demo_archive, monkeypatch, unused_port):
    monkeypatch.setattr("qifkg.store.index.cluster._SECONDS_TO_CONNECT", 0.5)
    done = run("ingest", demo_archive.folder, "--scheduler", f"tcp://127.0.0.1:{unused_port}")
    assert (done.code, "no Dask scheduler answers there" in done.err) == (2, True)


@pytest.fixture
def unused_port():
    """Bound, so that nothing else can have it, and not listening."""
    import socket

    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


def test_workers_with_another_index_version_are_refused(cluster, run, tmp_path, monkeypatch):
    monkeypatch.setattr(index_version, "INDEX_VERSION", 1000)
    done = run("ingest", *write(tmp_path, plan=plan_file()), "--scheduler", cluster[0])
    assert done.code == 2
    assert "a worker has another release" in done.err and "(index version 1000)" in done.err
