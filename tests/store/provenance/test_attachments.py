import subprocess
import sys
import zipfile

import pytest

from qifkg import StoreError
from qifkg.store.record.file_names import safe_name
from tests.archive_scenes import events, naming, tree
from tests.documents import stored_quads, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")

KEPT = "SELECT ?uri ?name { ?n kg:writtenLocation ?uri ; kg:keptAs/premis:originalName ?name }"


def kept(store):
    return {row["uri"]: row["name"] for row in store.query(KEPT)}


@pytest.fixture
def given(tmp_path):
    """A folder with CAD files, and a file outside it."""
    for name in ("in/cad/Part 1.STP", "in/qif/beside.stp", "outside.stp"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(name.encode())
    return tmp_path / "in"


def test_files_inside_the_folder_are_kept_and_no_others(store, given, tmp_path):
    inside = {
        r"..\CAD\part 1.stp": "Part 1.STP",
        "../cad/Part%201.STP": "Part 1.STP",
        (given / "cad/Part 1.STP").as_uri(): "Part 1.STP",
        r"C:\Users\op7\beside.stp": "beside.stp",
        r"\\server.invalid\share\beside.stp": "beside.stp",
    }
    outside = tmp_path / "outside.stp"
    refused = ["../../outside.stp", "%2e%2e/%2e%2e/outside.stp", outside, outside.as_uri()]
    refused += ["https://example.invalid/beside.stp", "../cad", "NUL", "a%00b", "x" * 5000]
    write(given / "qif", design=naming(*inside, *refused))
    assert store.ingest(given, validate=False).ok
    assert kept(store) == inside
    assert len(store.query("SELECT * { ?d kg:namesFile ?n }")) == len(inside) + len(refused)
    assert store.retrieve("Part 1.STP") == b"in/cad/Part 1.STP"


def test_a_link_does_not_lead_out_of_the_folder(store, given, tmp_path):
    try:
        (given / "out.stp").symlink_to(tmp_path / "outside.stp")
        (given / "up").symlink_to(tmp_path, target_is_directory=True)
        (given / "in.stp").symlink_to(given / "qif/beside.stp")
    except OSError:
        pytest.skip("links cannot be made here")
    write(given, design=naming("out.stp", "up/outside.stp", "in.stp"))
    store.ingest(given, validate=False)
    assert kept(store) == {"in.stp": "in.stp"}


def test_a_store_inside_the_folder_is_no_attachment(store, tmp_path):
    write(tmp_path, design=naming("qifkg-store/FORMAT"))
    store.ingest(tmp_path, validate=False)
    assert kept(store) == {}


def test_a_file_given_alone_brings_none_until_its_folder_is_given(store, home, given):
    store.ingest(write(given / "qif", design=naming("beside.stp")), validate=False)
    assert kept(store) == {}
    for _ in range(2):
        store.ingest(given, validate=False)
        assert [event["type"] for event in events(home)] == ["ingest", "attachment"]
    before = stored_quads(home)
    store.reindex()
    assert (stored_quads(home), kept(store)) == (before, {"beside.stp": "beside.stp"})


def test_a_zip_archive_brings_its_own(store, given):
    with zipfile.ZipFile(given / "sent.zip", "w") as archive:
        archive.writestr("qif/design.qif", naming("../cad/a.stp", "../../qif/beside.stp"))
        archive.writestr("cad/A.stp", "solid")
    store.ingest(given / "sent.zip", validate=False)
    assert kept(store) == {"../cad/a.stp": "A.stp"}


def test_an_attachment_stays_until_its_last_document_goes(run, store, home, given):
    write(given / "qif", one=naming("beside.stp"), two=naming("beside.stp", number=2))
    store.ingest(given, validate=False)
    store.remove("one.qif")
    assert (store.retrieve("beside.stp"), run("check").out) == (b"in/qif/beside.stp", "")
    next(p for p in home.glob("originals/*/*") if p.stat().st_size < 99).write_bytes(b"x")
    assert "beside.stp: the stored original is damaged" in run("check").out
    with pytest.raises(StoreError, match=r"beside\.stp"):
        store.retrieve("beside.stp")
    store.remove("two.qif")
    assert tree(home / "originals") == {}


@pytest.mark.slow
def test_unsigned_documents_do_not_load_the_signature_library(home, tmp_path):
    script = "import sys, qifkg; qifkg.Store(sys.argv[1]).ingest(sys.argv[2]); print(*sys.modules)"
    command = [sys.executable, "-c", script, home, *write(tmp_path, design=naming("a.stp"))]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert ("qifkg.store.provenance.record_graph" in loaded, "signxml" in loaded) == (True, False)


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("Prüfung 1.qif", "Prüfung 1.qif"),
        ("..", "._"),
        ("", "_"),
        (r"..\..\a.qif", ".._.._a.qif"),
        ("C:a.qif:stream", "C_a.qif_stream"),
        ("nul.qif", "_nul.qif"),
        ("COM1", "_COM1"),
        ("a\n.qif ", "a_.qif_"),
        ("é" * 200 + ".qif", "é" * 64 + "~" + "é" * 8 + ".qif"),
    ],
)
def test_safe_names(name, safe):
    assert safe_name(name) == safe
