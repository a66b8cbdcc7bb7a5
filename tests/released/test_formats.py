"""Stores and bags that a release wrote open whole. Their files are never to be written anew."""

import shutil
import tarfile
from pathlib import Path

from qifkg import Store, verify_bag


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
    with tarfile.open(Path(__file__).with_name("bag-e54d9a0.tar.xz")) as packed:
        packed.extraction_filter = getattr(tarfile, "data_filter", None)  # Python 3.11.4 and later
        packed.extractall(tmp_path)
    bag = tmp_path / "bag"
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
