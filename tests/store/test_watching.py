import shutil
import subprocess
import sys
import zipfile

import pytest

from qifkg import Store
from qifkg.mapping.declarations import declaring
from qifkg.store.ingest import Choices
from qifkg.store.record.folder import StoreFolder
from qifkg.store.watching import PATIENCE, RETRY, SETTLE, Watcher
from tests.documents import plan_file, results_file, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")


@pytest.fixture
def drop(tmp_path):
    (tmp_path / "drop").mkdir()
    return tmp_path / "drop"


@pytest.fixture
def watcher(tmp_path, drop):
    return Watcher(StoreFolder(tmp_path / "store"), [drop], Choices())


def test_a_file_goes_in_once_it_has_stopped_changing_and_only_once(watcher, drop):
    write(drop / "shift 1", plan=plan_file())
    assert watcher.look(0) is None
    assert len(watcher.look(SETTLE).files) == 1
    assert watcher.look(1000) is None


def test_a_writer_that_pauses_is_waited_for(watcher, drop):
    (path,) = write(drop, plan=plan_file()[:200])
    assert [watcher.look(at) for at in (0, SETTLE, PATIENCE - 1)] == [None] * 3
    path.write_text(plan_file())
    assert watcher.look(PATIENCE) is None
    assert watcher.look(PATIENCE + SETTLE).ok


def test_a_bad_file_is_reported_once_and_the_next_goes_in(watcher, drop):
    write(drop, bad="hello")
    (drop / "other.xml").write_text("<settings/>")
    watcher.look(0)
    assert [error.cause for error in watcher.look(PATIENCE).refused] == ["not an XML file"]
    write(drop, plan=plan_file())
    assert watcher.look(PATIENCE + RETRY) is None
    assert watcher.look(3 * RETRY).ok


def test_a_file_that_is_written_over_gives_a_second_document(watcher, drop, tmp_path):
    for at, serial in ((0, "SN-1"), (10, "SN-22")):
        write(drop, latest=results_file(serial=serial))
        watcher.look(at)
        watcher.look(at + SETTLE)
    rows = Store(tmp_path / "store").query("measurements")
    assert sorted(row["serial"] for row in rows) == ["SN-1", "SN-22"]


def test_a_store_that_fails_for_a_while_loses_no_file(watcher, drop, tmp_path, caplog):
    write(drop, plan=plan_file())
    (tmp_path / "store/originals").write_text("in the way")
    assert [watcher.look(at) for at in (0, 5, 6)] == [None] * 3
    assert caplog.text.count("still watching") == 1
    (tmp_path / "store/originals").unlink()
    assert watcher.look(7).ok


@pytest.mark.slow
def test_the_command_goes_on_watching(drop, tmp_path):
    command = [sys.executable, "-m", "qifkg", "ingest", "--watch", drop]
    command += ["--store", tmp_path / "store"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "Watching" in process.stderr.readline()
            for name, text in (("taken", results_file()), ("plan", plan_file())):
                write(drop, **{name: text})
                assert any("1 file stored" in line for line in process.stderr)
        finally:
            process.kill()
    assert [row["item"] for row in Store(tmp_path / "store").query("measurements")] == ["Bore"]


@pytest.mark.slow
@pytest.mark.parametrize("trouble", ["the folder vanishes", "it is empty", "a bad file in the zip"])
def test_a_file_is_not_taken_again_after_a_user_has_corrected_the_store(drop, tmp_path, trouble):
    files = {"plan.qif": plan_file(), "wrong.qif": plan_file(9)}
    if trouble == "a bad file in the zip":
        with zipfile.ZipFile(drop / "all.zip", "w") as archive:
            for name, text in (files | {"bad.qif": "hello"}).items():
                archive.writestr(name, text)
    else:
        write(drop, plan=files["plan.qif"], wrong=files["wrong.qif"])
    folder = StoreFolder(tmp_path / "store")
    watcher = Watcher(folder, [drop], Choices(declaring=declaring("mm")))
    watcher.look(0)
    assert len(watcher.look(PATIENCE).files) == 2
    Store(folder.path).remove("wrong.qif")
    Store(folder.path).ingest(write(tmp_path, plan=plan_file()), units="inch")
    corrected = folder.log.read_bytes()
    if trouble != "a bad file in the zip":
        drop.rename(tmp_path / "away")
        if trouble == "it is empty":
            drop.mkdir()
        watcher.look(PATIENCE + 1)
        shutil.copytree(tmp_path / "away", drop, dirs_exist_ok=True)
    assert [watcher.look(at * RETRY) for at in (2, 3, 4)] == [None] * 3
    assert folder.log.read_bytes() == corrected
