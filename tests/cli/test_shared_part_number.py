"""A declared part number that two products come to share gets a warning, however they arrive."""

import shutil
from pathlib import Path

import pytest

from qifkg.store.watching import SETTLE, Watcher
from tests.documents import write
from tests.part_files import product, results_file

pytestmark = pytest.mark.usefixtures("core_ontology_only")

MIXED = Path(__file__).parents[1] / "cases" / "thread" / "mixed-folder"
SHAFT, COVER = MIXED / "shaft-1.qif", MIXED / "cover-1.qif"
WARNING = "warning: 2 products, such as Cover and Shaft, now have one part number"


def ingested(run, path, number):
    return run("ingest", path, "--no-validate", "--part-number", number).err


@pytest.mark.parametrize(("second", "warns"), [("PN-7", True), ("pn-7", True), ("PN-8", False)])
def test_two_ingests(run, second, warns):
    assert "warning" not in ingested(run, SHAFT, "PN-7")
    assert (WARNING in ingested(run, COVER, second)) == warns


def test_a_number_that_another_product_states(run, tmp_path):
    (stated,) = write(tmp_path, a=results_file(1, "PASS", design=product("PN-7", "Shaft")))
    assert "warning" not in ingested(run, stated, "PN-7")
    assert WARNING in ingested(run, COVER, "PN-7")


def test_a_watched_folder(run, tmp_path, monkeypatch):
    drop = tmp_path / "drop"
    drop.mkdir()

    def one_after_the_other(watcher):
        for turn, path in enumerate((SHAFT, COVER)):
            shutil.copy(path, drop)
            watcher.look(2 * turn * SETTLE)
            yield watcher.look((2 * turn + 1) * SETTLE)

    monkeypatch.setattr(Watcher, "reports", one_after_the_other)
    said = run("ingest", drop, "--watch", "--no-validate", "--part-number", "PN-7").err
    _, first, second = said.split("1 file stored")
    assert (WARNING in first, WARNING in second) == (False, True)
