"""What an ingest leaves when it is killed while it indexes."""

import pytest

from qifkg import Store
from qifkg.store import indexing
from tests.documents import plan_file, results_file, stored_quads, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")


class Killed(BaseException):
    pass


def die(task):
    raise Killed


@pytest.fixture(params=["first ingest", "later ingest"])
def store(request, tmp_path, monkeypatch):
    files = write(tmp_path, plan=plan_file(), good=results_file(2), bad=results_file(3, serial="B"))
    store = Store(tmp_path / "qifkg-store")
    if request.param == "later ingest":
        store.ingest(files[0], validate=False)
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(indexing, "make_graphs", die)
        store.ingest(files, validate=False)
    return store


def test_a_command_says_once_that_it_finishes_the_work(store, run, caplog):
    assert run("status").code == run("status").code == 0
    (message,) = caplog.messages
    assert "an earlier run left unfinished (bad.qif, good.qif" in message
    assert "`qifkg remove NAME`" in message


@pytest.mark.slow
def test_remove_drops_a_pending_file_without_indexing_it(store, run, tmp_path, monkeypatch, caplog):
    make_graphs = indexing.make_graphs

    def fatal_for_one(task):
        return die(task) if "bad.qif" in repr(task) else make_graphs(task)

    monkeypatch.setattr(indexing, "make_graphs", fatal_for_one)
    with pytest.raises(Killed):
        run("status")
    done = run("remove", "bad.qif")
    assert (done.code, "unfinished (good.qif" in caplog.text) == (0, True)
    Store(tmp_path / "new").ingest([tmp_path / "plan.qif", tmp_path / "good.qif"], validate=False)
    assert stored_quads(tmp_path / "qifkg-store") == stored_quads(tmp_path / "new")
    assert run("check").code == 0


def test_a_file_that_pending_ones_link_to_is_still_not_removed(store, run):
    done = run("remove", "plan.qif")
    assert (done.code, "is needed by bad.qif, good.qif" in done.err) == (2, True)
