import csv
import hashlib
import io
import json

import pytest

from qifkg import Store
from tests.documents import document, listed, qpid, write
from tests.part_files import results_file

pytestmark = pytest.mark.usefixtures("core_ontology_only")

MARKED = (
    "<Header><Application><Name>Writer 9</Name></Application></Header>"
    "<ValidationCounts><ProductPartSetCount>02</ProductPartSetCount></ValidationCounts><Product>"
    + listed(
        "PartSet",
        '<Part id="2"><ModelNumber>=P-1</ModelNumber><Version>D</Version><SecurityClassification>'
        "<SecurityClassificationEnum>SECRET</SecurityClassificationEnum></SecurityClassification>"
        "<ExportControlClassification>9E991</ExportControlClassification></Part>",
    )
    + "</Product>"
)


@pytest.fixture
def search(run, demo_store):
    def files(*filters):
        done = run("archive", "search", *filters, "--format", "csv", "--store", demo_store)
        assert done.code == 0, done.err
        return [row["file"] for row in csv.DictReader(io.StringIO(done.out))]

    return files


def test_the_filters(search, demo_archive):
    assert search() == sorted(path.name for path in demo_archive.folder.rglob("*.qif"))
    north = sorted(path.name for path in demo_archive.folder.glob("results/north/*"))
    assert search("--plant", "*NORTH", "--part", "bh-200", "--file", "sn-*") == north
    assert search("--plant", "North") == []
    assert search("--serial", "SN-00004", "--lot", "LOT-N-*") == ["SN-00004.qif"]
    assert search("--plant", "*north", "--from", "2025-02-17", "--until", "2025-02-17") == [
        north[1]
    ]
    assert search("--area", "plan", "--validation", "valid") == ["plan-A.qif", "plan-B.qif"]
    assert search("--signature", "broken") == []


def test_a_plant_is_found_in_all_its_spellings(run, tmp_path):
    plants = {"a": "Nord", "b": "Plant N", "c": "South"}
    files = {n: results_file(ord(n), "PASS", plant=plant) for n, plant in plants.items()}
    folder = tmp_path / "store"
    Store(folder).ingest(write(tmp_path, **files), validate=False)
    (folder / "plants.toml").write_text('North = ["nord", "Plant N"]')
    for typed in ("north", "Nord", "*th", "Plant*"):
        done = run("archive", "search", "--plant", typed, "--format", "csv", "--store", folder)
        found = [row["file"] for row in csv.DictReader(io.StringIO(done.out))]
        assert found == ["a.qif", "b.qif", *["c.qif"] * (typed == "*th")]


def test_the_record_of_a_document(run, store, tmp_path):
    (path, _) = paths = write(tmp_path, marked=document(MARKED), plain=document(number=2))
    store.ingest(paths)
    filters = ["--security", "secret", "--export-control", "9E*", "--software", "Writer 9"]
    filters += ["--revision", "D", "--qif-version", "3.*", "--qpid", qpid(1).upper()]
    (found,) = json.loads(run("archive", "search", *filters, "--format", "json").out)["documents"]
    assert (found["index"]["part"], found["index"]["validation"]) == (["=P-1"], ["invalid"])
    assert (found["counts"], found["declared"]) == ({"partCount": 1}, {"ProductPartSetCount": 2})
    (file,) = found["files"]
    data = path.read_bytes()
    assert (file["sha512"], file["size"]) == (hashlib.sha512(data).hexdigest(), len(data))
    assert ",'=P-1," in run("archive", "search", "--format", "csv").out
    shown = run("archive", "show", "marked.qif").out
    assert all(text in shown for text in ("9E991", "ingestion, success", "validation, fail"))
    assert run("archive", "search", "--from", "soon").code == 2
