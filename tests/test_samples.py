"""The official QIF 3.0 samples, end to end."""

import csv

import pytest

from qifkg import Store
from tests.query.test_table_answers import NAMES, assert_equal

pytestmark = pytest.mark.slow

PLAN = "6558F196-D952-4b80-8054-0A0756D60526"
COLUMNS = ("file", "id", "serial", "item", "status", "value")
#: What the expected table leaves blank, read from the plans that these files cite.
ELSEWHERE = {
    ("Exploded_Results1.QIF", "3"): "SphericalDiameter1",
    ("Exploded_Results1.QIF", "4"): "Sphericity1",
    ("Exploded_Results2.QIF", "3"): "SphericalDiameter1",
    ("Exploded_Results2.QIF", "4"): "Sphericity1",
    ("Mixed_Exploded_Results1.QIF", "7"): "Sphericity1",
}


def test_the_samples_ingest_and_give_the_expected_measurements(reference, tmp_path):
    store = Store(tmp_path)
    report = store.ingest(reference / "samples/3.0", validate=False)
    assert (len(report.files), report.ok, store.status().unknown) == (59, True, 0)
    with (reference / "expected/measurements.tsv").open(encoding="utf-8", newline="") as file:
        expected = [r for r in csv.DictReader(file, delimiter="\t") if r["folder"] == "3.0"]
    for row in expected:
        row["item"] = ELSEWHERE.get((row["file"], row["id"]), row["item"])

    def cells(rows):
        return sorted(tuple("" if row[c] is None else str(row[c]) for c in COLUMNS) for row in rows)

    assert len(expected) == 1055
    assert cells(store.query("measurements")) == cells(expected)
    for name in NAMES:
        assert_equal(tmp_path, name)


@pytest.fixture(scope="module")
def linked(reference, tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("linked"))
    folders = ("ExternalReferencesAndQPIds", "QIFwidget")
    assert store.ingest([reference / "samples/3.0" / name for name in folders]).ok
    return store


def test_the_exploded_plan_reaches_its_results_and_their_study(linked):
    assert linked.trace(PLAN).files == [
        "Exploded_Plan.QIF",
        "Exploded_Results1.QIF",
        "Exploded_Results2.QIF",
        "Exploded_Statistics.QIF",
    ]


def test_the_study_links_to_the_right_holder_of_a_shared_qpid(linked):
    rows = linked.query(
        "SELECT DISTINCT ?file { [ kg:study [] ; kg:measurement/kg:document/kg:fileName ?file ] }"
    )
    assert {row["file"] for row in rows} >= {"Exploded_Results1.QIF", "Exploded_Results2.QIF"}
    assert "Mixed_Exploded_Results1.QIF" not in {row["file"] for row in rows}


@pytest.mark.parametrize(
    "key", ["ddfb5d3a-d36f-4a78-9d90-a31bf1e6cb6b", "91b43609-699d-4fb7-b65c-1b6033563ace"]
)
def test_the_widget_plan_reaches_the_widget_results(linked, key):
    assert linked.trace(key).files == [
        "WIDGET_QIF_PLAN_W_QPIDS.QIF",
        "WIDGET_QIF_RESULTS_W_QPIDS.QIF",
    ]
