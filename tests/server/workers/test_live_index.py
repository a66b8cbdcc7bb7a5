import subprocess
import sys

import pytest

from qifkg import Store
from qifkg.store.index import checkpoints
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.locks import writer_lock
from tests import documents
from tests.server.servers import serving, until

pytestmark = pytest.mark.slow

SIZES = """SELECT ?g (COUNT(*) AS ?n) { ?g a kg:Document GRAPH ?g { ?s ?p ?o } } GROUP BY ?g"""


def add_plan(server, folder, number, name="Bore"):
    files = documents.write(folder, **{f"{name}{number}": documents.plan_file(number)})
    assert Store(server.store).ingest(files, validate=False).ok


def test_a_store_that_did_not_exist_is_served_with_its_ontology(plant):
    assert "an empty one is served" in plant.log
    assert plant.query("SELECT ?type { kg:Document a ?type }").values


def test_documents_ingested_during_queries_show_whole_or_not_at_all(plant, tmp_path):
    seen = [dict(plant.query(SIZES).rows)]
    for batch in range(2):
        numbers = range(100 + batch * 20, 120 + batch * 20)
        files = {f"plan{number}": documents.plan_file(number) for number in numbers}
        documents.write(tmp_path / str(batch), **files)
        command = ["ingest", "--no-validate", "--store", plant.store, tmp_path / str(batch)]
        with subprocess.Popen([sys.executable, "-m", "qifkg", *command]) as ingest:
            until(lambda: seen.append(dict(plant.query(SIZES).rows)) or ingest.poll() is not None)
        assert ingest.returncode == 0
    final = dict(plant.query(SIZES).rows)
    assert len(final) == len(seen[0]) + 40
    assert all(state.items() <= final.items() for state in seen)
    assert list(map(len, seen)) == sorted(map(len, seen))


def test_idle_workers_let_go_of_old_checkpoints(plant, tmp_path):
    folder = StoreFolder(plant.store)
    old = checkpoints.current(folder).name
    add_plan(plant, tmp_path, 1)
    until(lambda: not list((folder.index / "readers").glob(old + ".*")))
    add_plan(plant, tmp_path, 2)
    assert not (checkpoints.path_of(folder, old) / "CURRENT").exists()


def test_the_librarys_csv_runs_no_formula(plant, tmp_path):
    add_plan(plant, tmp_path, 3, "=Größe")
    assert ",'=Größe3.qif," in plant.get("/api/queries/documents?format=csv").text


def test_a_server_waits_for_the_writer_that_makes_the_first_index(tmp_path):
    folder = StoreFolder(tmp_path / "store")
    folder.create()
    holding = writer_lock(folder, "ingest", 0)
    holding.__enter__()
    log = tmp_path / "access.log"
    with serving(folder.path, tmp_path, "--workers", 1, "--access-log", log) as server:
        assert (server.query(SIZES).status, server.get("/health").status) == (503, 503)
        holding.__exit__(None, None, None)
        add_plan(server, tmp_path, 1)
        assert (len(server.query(SIZES).rows), server.get("/health").status) == (1, 200)
        until(lambda: "POST /sparql 200" in log.read_text(encoding="utf-8"))
