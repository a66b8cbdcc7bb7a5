import os
import pickle

import pytest

from qifkg import Store
from qifkg.errors import InputError
from qifkg.reading.file_search import find_files
from tests.documents import nquads, plan_file, results_file, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")

ASSETS = '<m:MTConnectAssets xmlns:m="urn:m"><m:Assets>{}</m:Assets></m:MTConnectAssets>'


def assets(*documents):
    wrappers = (f"<m:QIFDocumentWrapper>{one}</m:QIFDocumentWrapper>" for one in documents)
    return ASSETS.format("<m:CuttingTool/>".join(wrappers)).encode()


def names(*paths):
    files, errors = find_files(paths)
    assert errors == []
    return [file.name for file in files]


def test_a_folder_gives_the_xml_files_that_hold_qif(tmp_path):
    plan = plan_file()
    contents = {
        "a.QIF": plan.encode(),
        "b.xml": plan.encode(),
        "c.XML": plan.encode("utf-16"),
        "d.xml": f"<!-- {'<x> ' * 5000} -->{plan}".encode(),
        "e.xml": assets(plan),
        "f.xml": plan[:100].encode(),
        "settings.xml": b"<!-- <QIFDocument> --><settings><QIFDocument/></settings>",
        "tools.xml": ASSETS.format("<m:CuttingTool/>").encode(),
        "empty.xml": b"",
        "junk.xml": bytes(range(256)) * 50,
        "notes.txt": plan.encode(),
        "._a.QIF": b"\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X",
    }
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    assert names(tmp_path) == ["a.QIF", "b.xml", "c.XML", "d.xml", "e.xml", "f.xml"]
    assert names(tmp_path / "notes.txt") == ["notes.txt"]


def test_named_xml_that_is_no_qif_is_an_error(run, tmp_path):
    (tmp_path / "settings.xml").write_bytes(b"<settings/>")
    done = run("ingest", "settings.xml")
    assert done.code == 2
    assert "settings.xml:1: not a QIF document" in done.err


def test_paths_that_give_nothing_are_errors(tmp_path):
    files, errors = find_files([tmp_path, tmp_path / "absent.qif", tmp_path / ("x" * 5000)])
    assert files == []
    assert [error.cause[:13] for error in errors] == ["no .qif files", *["no such file "] * 2]


def test_spaces_and_accents_in_paths(run, tmp_path):
    write(tmp_path / "Prüfung (Werk 2) #1 %20", **{"内径 é": results_file(), "plan": plan_file()})
    assert run("ingest", "Prüfung (Werk 2) #1 %20", "--store", "mon dépôt").code == 0
    rows = Store(tmp_path / "mon dépôt").query("measurements")
    assert [(row["file"], row["item"]) for row in rows] == [("内径 é.qif", "Bore")]


def test_each_document_of_an_mtconnect_file_is_a_file(tmp_path):
    (tmp_path / "assets.xml").write_bytes(assets(plan_file(), results_file()))
    files, _ = pickle.loads(pickle.dumps(find_files(tmp_path)))
    assert [file.read().decode() for file in files] == [plan_file().strip(), results_file().strip()]
    assert files[1].label == f"{tmp_path / 'assets.xml'}/assets-2.qif"
    clean = write(tmp_path / "clean", **{"assets-1": plan_file(), "assets-2": results_file()})
    assert nquads(tmp_path / "assets.xml") == nquads(*clean)


def test_an_mtconnect_file_that_changes_is_not_mixed_up(tmp_path):
    (tmp_path / "assets.xml").write_bytes(assets(plan_file(), plan_file(2), plan_file(3)))
    files, _ = find_files(tmp_path)
    (tmp_path / "assets.xml").write_bytes(assets(plan_file(2), plan_file(3)))
    with pytest.raises(InputError, match="changed while it was being read"):
        files[2].read()


def test_a_store_is_not_searched(tmp_path):
    Store(tmp_path / "store").ingest(write(tmp_path, plan=plan_file()))
    write(tmp_path / "store" / "index", inner=plan_file(2))
    write(tmp_path / "mine", other=plan_file(3))
    (tmp_path / "mine" / "FORMAT").write_bytes(b"A4, landscape")
    assert names(tmp_path) == ["plan.qif", "other.qif"]
    assert "is a qifkg store" in find_files(tmp_path / "store")[1][0].cause


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_is_never_opened(tmp_path):
    write(tmp_path, plan=plan_file())
    for name in ("pipe.qif", "pipe.xml", "pipe.zip", "FORMAT"):
        os.mkfifo(tmp_path / name)
    files, errors = find_files(tmp_path)
    assert [file.name for file in files] == ["plan.qif"]
    assert [(e.file, e.cause[:6]) for e in errors] == [(str(tmp_path / "pipe.qif"), "a pipe")]


def test_links_are_followed_but_not_in_circles(tmp_path):
    folder = tmp_path / "given"
    write(folder / "sub", inside=plan_file())
    write(tmp_path / "plant", linked=plan_file(2))
    write(tmp_path, outside=plan_file(3))
    targets = {"sub/loop": folder, "up": tmp_path, "plant": tmp_path / "plant", "gone.qif": "gone"}
    try:
        for name, target in targets.items():
            (folder / name).symlink_to(target, target_is_directory=name != "gone.qif")
    except OSError:
        pytest.skip("this account may not make links")
    files, errors = find_files(folder)
    assert [file.name for file in files] == ["linked.qif", "inside.qif"]
    assert [error.file for error in errors] == [str(folder / "gone.qif")]
