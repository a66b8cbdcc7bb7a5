"""A store that an earlier release wrote opens whole. Its files are never to be written anew."""

import shutil
from pathlib import Path

from qifkg import Store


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
