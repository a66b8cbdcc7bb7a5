"""A lost log is noticed by every command, and repaired; killed commands leave no doubt."""

import shutil
from pathlib import Path

import pytest

from qifkg import Store, StoreError, UnknownKeyError, verify_bag
from qifkg.store import removal, repairing
from qifkg.store.record import log
from qifkg.store.record.catalog import Certificate
from qifkg.store.record.folder import StoreFolder
from qifkg.store.trust import change_trust
from qifkg.store.writer import writing
from tests.archive_scenes import events, tree
from tests.documents import plan_file, qpid, stored_quads, write
from tests.store.harmed_stores import follow_remedies, make_history, remedy_in

pytestmark = pytest.mark.usefixtures("core_ontology_only")


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    return make_history(tmp_path_factory.mktemp("history"))


@pytest.fixture
def store(history, tmp_path):
    return shutil.copytree(history / "store", tmp_path / "qifkg-store")


def killed(*_, **__):
    raise KeyboardInterrupt


def lose_witnesses(store, index=True, mark=True):
    if index:
        shutil.rmtree(store / "index")
    for path in store.glob("log.end-*") if mark else ():
        path.unlink()


@pytest.mark.parametrize(("index", "mark"), [(False, True), (True, False), (True, True)])
@pytest.mark.parametrize("harm", ["missing", "older"])
def test_every_command_notices_a_lost_log(run, history, store, harm, index, mark):
    lose_witnesses(store, index, mark)
    (store / "log.jsonl").unlink()
    if harm == "older":
        shutil.copy(history / "backup/log.jsonl", store)
    before = tree(store / "originals"), (store / "log.jsonl").exists()
    for command in (
        ["archive", "fixity"],
        ["archive", "export", "bag"],
        ["archive", "search"],
        ["archive", "trust"],
        ["audit"],
        ["check"],
        ["ingest", history / "in"],
        ["query", "documents"],
        ["reindex"],
        ["remove", "plan.qif"],
        ["retrieve", "plan.qif"],
        ["status"],
        ["trace", "SN-1"],
    ):
        done = run(*command)
        assert (done.code > 0, remedy_in(done)[0]) == (True, "repair"), command
        assert "delete" not in done.out + done.err
    assert (tree(store / "originals"), (store / "log.jsonl").exists()) == before
    assert not Path("bag").exists()


def test_a_whole_backup_that_is_copied_over_the_store_is_noticed(run, history, store):
    shutil.copytree(history / "backup", store, dirs_exist_ok=True)
    assert remedy_in(run("status"))[0] == "repair"


def test_repair_keeps_what_is_sound_and_records_itself(run, history, store):
    older = (history / "backup/log.jsonl").read_bytes()
    (store / "log.jsonl").write_bytes(older + b'{"cut')
    done = run("repair")
    assert (done.code, "ingested taken.qif" in done.out) == (0, True)
    assert stored_quads(store) == stored_quads(history / "store")
    assert (store / "log.jsonl").read_bytes().startswith(older)
    (event,) = (event for event in events(store) if event["type"] == "repair")
    assert (store / event["set_aside"]).read_bytes() == older + b'{"cut'
    assert event["kept"] == older.count(b"\n")
    before = events(store)
    assert ("needed no repair" in run("repair").err, events(store)) == (True, before)
    assert Store(store).export_bag("bag").documents == 4
    assert verify_bag("bag").ok


@pytest.mark.slow
def test_repair_with_nothing_but_the_originals(run, history, store, caplog):
    before = tree(store / "originals")
    lose_witnesses(store)
    for name in ("log.jsonl", "FORMAT"):
        (store / name).unlink()
    follow_remedies(run, run("ingest", history / "in/later"))
    assert tree(store / "originals") == before
    assert len(Store(store).query("measurements")) == 2
    assert Store(store).retrieve(qpid(1)).decode() == plan_file()
    done = run("check", "--quick")
    assert (done.code, "belongs to no document" in done.out) == (0, True)
    run("archive", "export", "bag")
    assert "the bag lacks 1 original" in caplog.text
    assert run("ingest", history / "in/later").code == 0
    assert (run("check", "--quick").out, run("retrieve", "model.stp").out) == ("", "solid")


@pytest.mark.slow
@pytest.mark.parametrize("step", ["_set_aside", "flush_folder", "discard_catalog"])
def test_a_killed_repair_is_run_again(run, history, store, monkeypatch, step):
    shutil.copy(history / "backup/log.jsonl", store)
    with monkeypatch.context() as patch:
        patch.setattr(repairing, step, killed)
        assert run("repair").code == 130
    follow_remedies(run, run("status"))
    assert stored_quads(store) == stored_quads(history / "store")


def test_repair_restores_trust_that_was_given_and_withdrawn(run, store):
    old, new = (Certificate(digit * 64, f"CN={digit}", b"der") for digit in "01")
    with writing(StoreFolder(store), "trust") as writer:
        change_trust(writer, [old], [])
        older = (store / "log.jsonl").read_bytes()
        change_trust(writer, [new], [old.sha256])
    (store / "log.jsonl").write_bytes(older)
    assert run("repair").code == 0
    assert run("archive", "trust").out == f"{new.sha256}  CN=1\n"


@pytest.mark.slow
def test_a_file_that_lost_both_its_event_and_its_original_is_still_missed(run, history, store):
    shutil.copy(history / "backup/log.jsonl", store)
    source = history / "in/later/design.qif"
    next(p for p in store.glob("originals/*/*") if p.read_bytes() == source.read_bytes()).unlink()
    done = run("repair")
    assert (done.code, "design.qif: the stored original is missing" in done.out) == (1, True)
    assert run("archive", "fixity", "--mend", source.parent).code == 0
    assert Store(store).retrieve(qpid(5)) == source.read_bytes()
    assert run("check").code == 0
    assert stored_quads(store) == stored_quads(history / "store")


def test_repair_makes_no_store_of_another_folder(run, tmp_path):
    (tmp_path / "log.jsonl").write_text("{}\n")
    assert "there is no store here" in run("repair", "--store", tmp_path).err
    assert [path.name for path in tmp_path.iterdir()] == ["log.jsonl"]


def test_a_killed_ingest_is_no_lost_log(run, store, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(log, "append", killed)
        run("ingest", *write(tmp_path, late=plan_file(7)))
    lose_witnesses(store)
    assert Store(store).status().documents == 4
    done = run("check", "--quick")
    assert (done.code, "stopped before it had logged late.qif" in done.out) == (0, True)
    follow_remedies(run, done)
    assert run("retrieve", "late.qif").out == plan_file(7)
    assert not (store / "incoming.jsonl").exists()


@pytest.mark.slow
@pytest.mark.parametrize("step", ["delete", "index_and_log"])
@pytest.mark.parametrize("key", ["design.qif", qpid(5)])
def test_a_killed_remove_is_finished(run, store, monkeypatch, key, step):
    with monkeypatch.context() as patch:
        patch.setattr(removal, step, killed)
        assert run("remove", key).code == 130
    if step == "delete":
        lose_witnesses(store)
        assert Store(store).status().documents == 3
        assert remedy_in(run("check", "--quick"))[0] == "remove"
    assert run("remove", key).err.endswith("removed design.qif\n")
    assert (len(tree(store / "originals")), run("check", "--quick").out) == (3, "")
    with pytest.raises(UnknownKeyError, match="no stored document"):
        Store(store).remove(key)


def test_partial_files_go_with_the_next_writer(run, store, tmp_path):
    homes = [store, store / "index", next(store.glob("originals/*"))]
    for home in homes:
        (home / "0123456789abcdef.partial").write_bytes(b"half")
    (tmp_path / "bag.999999999-abcd.partial/data").mkdir(parents=True)
    assert run("archive", "export", "bag").code == 0
    assert list(tmp_path.rglob("*.partial")) == []


def test_the_api_refuses_a_lost_log(store):
    (store / "log.jsonl").unlink()
    with pytest.raises(StoreError, match="the log is missing; run `qifkg repair --store"):
        Store(store).query("documents")
