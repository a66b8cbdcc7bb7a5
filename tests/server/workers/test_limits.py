import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest

from tests.server.servers import DIRECT, RUNAWAY, serving, until

pytestmark = pytest.mark.slow

ONE = "SELECT ?n { BIND (1 AS ?n) }"
PAIRS = "SELECT * { ?a ?b ?c . ?d ?e ?f }"


def cpu_seconds(worker):
    # Wine gives the caller's own times for any process, but the right ones for its threads.
    if psutil.WINDOWS:
        return sum(thread.user_time for thread in worker.threads())
    return worker.cpu_times().user


def settled(server, count=2):
    """The workers, once there are all of them and none is busy or starting."""

    def idle():
        try:
            before = {worker: cpu_seconds(worker) for worker in server.workers()}
            time.sleep(0.1)
            still = {worker for worker in before if cpu_seconds(worker) == before[worker]}
            return len(before) == len(still) == count and still
        except psutil.Error:
            return False

    return until(idle)


def start_runaway(server, stack, idle):
    """Send a runaway query, and give the worker that took it, which is no longer in `idle`."""
    before = {worker: cpu_seconds(worker) for worker in idle}
    connection = stack.enter_context(server.connect())
    connection.request("POST", "/sparql", RUNAWAY, DIRECT)
    (busy,) = until(lambda: [w for w in idle if cpu_seconds(w) > before[w] + 0.15])
    idle.remove(busy)
    return connection, busy


def test_a_runaway_is_killed_at_the_time_limit_while_another_is_answered(demo_store, tmp_path):
    with (
        serving(demo_store, tmp_path, "--workers", 2, "--timeout", 3) as server,
        ExitStack() as stack,
    ):
        connection, busy = start_runaway(server, stack, server.workers())
        assert server.query(ONE).values == ["1"]
        assert busy.is_running()
        response = connection.getresponse()
        assert (response.status, b"time limit of 3 s" in response.read()) == (504, True)
        until(lambda: not busy.is_running() and len(server.workers()) == 2)
        assert server.query(ONE).values == ["1"]


def test_a_query_is_killed_at_the_memory_limit(plant):
    before = settled(plant)
    reply = plant.query(PAIRS + " ORDER BY ?c")
    assert (reply.status, "memory limit of 256 MB" in reply.text) == (507, True)
    until(lambda: len(before - plant.workers()) == 1)
    assert plant.query(ONE).values == ["1"]


def test_too_many_waiting_get_503_and_a_query_whose_client_left_is_stopped(plant):
    idle = settled(plant)
    with ThreadPoolExecutor(2) as threads, ExitStack() as stack:
        busy = [start_runaway(plant, stack, idle)[1] for _ in range(2)]
        asked = [threads.submit(plant.query, ONE) for _ in range(2)]
        (refused,) = until(lambda: [future for future in asked if future.done()])
        assert (refused.result().status, refused.result().headers["Retry-After"]) == (503, "2")
        assert plant.get("/health").status == 200
    asked.remove(refused)
    assert asked[0].result().values == ["1"]
    until(lambda: not any(worker.is_running() for worker in busy))


def test_a_large_result_comes_whole_with_its_length(plant):
    reply = plant.query(PAIRS + " LIMIT 5000")
    assert len(reply.rows) == 5000
    assert int(reply.headers["Content-Length"]) == len(reply.body) > 1 << 20
    until(lambda: not plant.spooled())


@pytest.mark.parametrize("query", [PAIRS, "CONSTRUCT { [] ?b ?f } { ?a ?b ?c . ?d ?e ?f }"])
def test_too_large_a_result_is_an_error_and_no_partial_200(plant, query):
    reply = plant.query(query)
    assert (reply.status, "limit of 8 MB" in reply.text) == (507, True)
    assert plant.spooled() == []


def test_a_worker_that_dies_while_writing_gives_an_error_and_leaves_no_file(server):
    workers = settled(server)
    with ThreadPoolExecutor(1) as threads:
        asked = threads.submit(server.query, PAIRS)
        until(server.spooled)
        for worker in workers:
            worker.kill()
        assert asked.result().status == 500
    until(lambda: not server.spooled() and len(server.workers() - workers) == 2)
    assert server.query(ONE).values == ["1"]


@pytest.mark.parametrize("how", ["stop", "kill"])
def test_no_worker_outlives_the_server(demo_store, tmp_path, how):
    def alive(worker):
        try:
            return worker.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    with serving(demo_store, tmp_path, "--workers", 1) as server, ExitStack() as stack:
        connection, busy = start_runaway(server, stack, server.workers())
        getattr(server, how)()
        until(lambda: not alive(busy) and server.process.poll() is not None)
        if how == "stop":
            assert (server.process.returncode, connection.getresponse().status) == (0, 503)
            assert list(tmp_path.glob("qifkg-results-*")) == []
            assert "Traceback" not in server.log
