"""Stores and bags that a release wrote open whole. Their files are never to be written anew."""

import csv
import shutil
from pathlib import Path

import pytest

from qifkg import Store, verify_bag
from qifkg.store.index.index_version import INDEX_VERSION
from tests.released.packed import unpacked


def test_a_store_of_format_1(tmp_path, run):
    path = shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "qifkg-store")
    store = Store(path)
    assert {row["file"]: row["document"][-32:] for row in store.query("documents")} == {
        "design.qif": "fa8c111092e36d4fb83153cded3c0de0",
        "plan.qif": "063476e23cc1cf1b101641c8cda52ad2",
        "taken.qif": "948788cb3d90b22a2a918259c4a621d3",
    }
    (row,) = store.query("measurements")
    assert (row["serial"], row["item"], row["value"]) == ("SN-1", "Bore", "10.05")
    assert store.retrieve("model.stp") == b"synthetic"
    assert run("check").code == 0


def test_a_bag_of_e54d9a0(tmp_path, run):
    """Synthetic files: a design with its model and a plan from one store, results from another."""
    bag = unpacked("bag-e54d9a0", tmp_path)
    verified = verify_bag(bag)
    assert (verified.ok, verified.documents) == (True, 3), verified.faults
    assert not verified.missing

    store = Store(tmp_path / "qifkg-store")
    imported = store.import_bag(bag)
    assert imported.ok, imported.faults
    digests = {
        "design.qif": "fa8c111092e36d4fb83153cded3c0de0",
        "plan.qif": "063476e23cc1cf1b101641c8cda52ad2",
        "taken.qif": "419c8ae6ba6144990c5d429a9e529a00",
    }
    assert {row["file"]: row["document"][-32:] for row in store.query("documents")} == digests
    assert {Path(f.path).name: f.document[-32:] for f in imported.files if f.new} == digests
    (row,) = store.query("measurements")
    assert (row["serial"], row["item"], row["value"]) == ("SN-1", "Bore", "10.05")
    errors = [row for row in store.query("findings") if row["severity"] == "error"]
    assert [(row["file"], row["line"], row["rule"]) for row in errors] == [
        ("plan.qif", 3, "reference")
    ]
    for name in (*digests, "model.stp"):
        assert store.retrieve(name) == (bag / "data/originals" / name).read_bytes()

    # The plan's history goes back through both earlier stores.
    history = run("archive", "show", "plan.qif").out
    assert "2026-12-20T05:41:47.271Z" in history
    assert "2026-12-20T05:41:49.368Z" in history
    assert run("check").code == 0

    # The list of the surface does not reach the parts of a result.
    unchecked = store.audit().unchecked
    assert unchecked
    assert all(one.check and one.reason and one.count for one in unchecked)
    thread = store.trace("SN-1").to_networkx()
    named = {name for _, node in thread.nodes(data=True) for name in node}
    assert named >= {"role", "label", "file", "id", "status", "start"}
    assert all(relation for _, _, relation in thread.edges(data="relation"))


def require_all_of_204f6b8(path, run):
    """Synthetic files: a design with its model, and results that leave out what was declared.

    B-001, B-002 and B-004 were declared to be in inches, and then in mm. B-004 was removed.
    """
    store = Store(path)
    digests = {row["file"]: row["document"][-32:] for row in store.query("documents")}
    assert digests == {
        "design.qif": "fa8c111092e36d4fb83153cded3c0de0",
        "B-001.qif": "be09ff08f1e3e8c79d7d6f85dec83b88",
        "B-002.qif": "70a336665a21ebdd6e6f0c88fc4145b6",
        "B-003.qif": "e809b334734286a613ff83c93ef609d2",
    }
    assert run("export", "readings", "-o", "readings.csv", "--store", path).code == 0
    with Path("readings.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 9
    names = ("serial", "model", "plant", "time", "value", "unit", "value_si")
    assert [tuple(row[name] for name in names) for row in rows if row["item"] == "Bore"] == [
        ("B-001", "BU-12", "Ulm", "2026-03-02T07:30:00+01:00", "11.997", "mm", "0.011997"),
        ("B-002", "BU-12", "Ulm", "2026-03-02T08:30:00+01:00", "11.986", "mm", "0.011986"),
        ("B-003", "", "Dayton", "2026-03-02T09:30:00-06:00", "11.980", "mm", "0.01198"),
    ]
    assert {row["declared"] for row in rows} == {
        "part number BU-12; plant Ulm; time zone Europe/Berlin; units mm",
        "plant Dayton; time zone -06:00; units mm",
    }
    # The export reads the tables, and this the graph.
    values = store.query("SELECT ?si { ?measurement kg:value '11.997' ; kg:valueSI ?si }")
    assert {float(row["si"]) for row in values} == {0.011997}
    warned = [row["file"] for row in store.query("findings") if row["severity"] == "warning"]
    assert sorted(warned) == ["B-001.qif", "B-002.qif", "B-003.qif"]

    assert store.retrieve("model.stp") == b"synthetic"
    assert b"<SerialNumber>B-003<" in store.retrieve("B-003.qif")
    assert run("retrieve", "B-004.qif", "--store", path).code == 2
    history = run("archive", "show", "B-001.qif", "--store", path).out
    assert "2026-12-21T04:46:43.931Z" in history
    # The declaration that was replaced is still on record.
    notes = store.query("SELECT ?note { ?e <http://www.loc.gov/premis/rdf/v3/outcomeNote> ?note }")
    assert any(row["note"].startswith("declared:") and "inch" in row["note"] for row in notes)
    assert run("check", "--store", path).code == 0


@pytest.mark.usefixtures("core_ontology_only")
@pytest.mark.parametrize("has_index", [True, False])
def test_a_store_of_204f6b8(tmp_path, run, has_index):
    """To keep it small, its index was made without the generated part of the ontology."""
    path = unpacked("store-204f6b8", tmp_path)
    version, log = path / "index/VERSION", (path / "log.jsonl").read_bytes()
    assert version.read_bytes() == b"qifkg index version 3\n"
    if not has_index:
        shutil.rmtree(path / "index")
    require_all_of_204f6b8(path, run)
    assert version.read_bytes() == b"qifkg index version %d\n" % INDEX_VERSION
    assert (path / "log.jsonl").read_bytes().startswith(log)

    # It can be written to, and keeps the declarations of the files that stay.
    assert run("remove", "B-002.qif", "--store", path).code == 0
    rows = Store(path).query("measurements")
    assert {(row["serial"], row["unit"]) for row in rows} == {("B-001", "mm"), ("B-003", "mm")}


@pytest.mark.usefixtures("core_ontology_only")
def test_a_bag_of_204f6b8(tmp_path, run):
    bag = unpacked("bag-204f6b8", tmp_path)
    verified = verify_bag(bag)
    assert (verified.ok, verified.documents) == (True, 4), verified.faults
    assert not verified.missing
    imported = Store(tmp_path / "store").import_bag(bag)
    assert imported.ok, imported.faults
    require_all_of_204f6b8(tmp_path / "store", run)
