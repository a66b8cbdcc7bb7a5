import shutil

import pyoxigraph as ox
import pytest

from qifkg import Store, StoreError
from tests.documents import plan_file, results_file, stored_quads, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    Store(folder / "store").ingest(write(folder / "in", plan=plan_file(), taken=results_file()))
    return folder


@pytest.fixture
def store(sound, tmp_path):
    return shutil.copytree(sound / "store", tmp_path / "qifkg-store")


def plan_original(store):
    return next(path for path in store.glob("originals/*/*") if b"Bore" in path.read_bytes())


def test_a_sound_store(run, store):
    done = run("check")
    assert (done.code, done.out, done.err) == (0, "", "Originals, log and index agree.\n")


@pytest.mark.slow
@pytest.mark.parametrize("harm", ["damaged", "missing"])
def test_a_harmed_original_is_named_and_mended_by_ingesting_it_again(run, sound, store, harm):
    path = plan_original(store)
    path.write_bytes(b"x") if harm == "damaged" else path.unlink()
    done = run("check")
    assert done.code == 1
    assert f"plan.qif: the stored original is {harm}" in done.out
    assert f"it came from {sound / 'in' / 'plan.qif'}" in done.out
    rebuilt = run("reindex")
    assert (rebuilt.code, "plan.qif is not indexed" in rebuilt.err) == (2, True)
    assert run("ingest", sound / "in" / "plan.qif").code == 0
    assert run("check").code == 0
    assert stored_quads(store) == stored_quads(sound / "store")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda a, b: [a.replace("plan.qif", "plot.qif"), b], "log.jsonl:1: this event is damaged"),
        (lambda a, b: [b, a], "log.jsonl:1: an event before this one was removed"),
        (lambda a, b: [a], "is truncated"),
    ],
)
def test_a_harmed_log_is_named_and_the_originals_can_be_salvaged(run, store, edit, message):
    log = store / "log.jsonl"
    lines = log.read_text().splitlines(keepends=True)
    log.write_text("".join(edit(lines[0], "".join(lines[1:]))), newline="")
    done = run("check")
    assert (done.code, message in done.out) == (1, True)
    run("check", "--salvage", "saved")
    assert "2 files stored" in run("ingest", "saved", "--store", "new").err


def test_a_log_that_lost_its_end_is_not_built_upon(store):
    (store / "log.jsonl").write_bytes(b"")
    with pytest.raises(StoreError, match="is truncated"):
        Store(store).reindex()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("update", "message"),
    [
        ("DELETE WHERE { GRAPH ?g { ?s ?p 'Bore' } }", "does not say what plan.qif says"),
        ("INSERT DATA { GRAPH <https://w3id.org/qifkg/doc/0> { <a:s> <a:p> 1 } }", "not stored"),
    ],
)
def test_an_index_that_differs_is_found_and_mended(run, store, update, message):
    (checkpoint,) = (file.parent for file in store.glob("index/checkpoints/*/CURRENT"))
    ox.Store(checkpoint).update(update)
    (checkpoint / "sizes.json").unlink()
    done = run("check")
    assert (done.code, message in done.out, "qifkg reindex" in done.out) == (1, True, True)
    assert (run("reindex").code, run("check").code) == (0, 0)


@pytest.mark.slow
@pytest.mark.parametrize("pattern", ["index/checkpoints/*/*.sst", "index/catalog.sqlite"])
def test_an_index_of_junk_is_found_and_mended(run, store, pattern):
    for path in store.glob(pattern):
        path.write_bytes(b"junk" * 2000)
    assert run("check").code == 1
    assert (run("reindex").code, run("check").code) == (0, 0)


@pytest.mark.parametrize("command", ["check", "ingest"])
def test_a_lost_format_file_is_named(run, sound, store, command):
    (store / "FORMAT").unlink()
    done = run(command, *[sound / "in"] * (command == "ingest"))
    assert (done.code, "has lost its file FORMAT" in done.err) == (2, True)
