"""`qifkg recall`"""

import csv
import json
import zipfile

import pytest
from lxml import etree

from qifkg import Store
from tests.audit.cases import device, ids, leaf
from tests.documents import write
from tests.inspections.involvement.scenes import one_part
from tests.query.test_recall import CASES

pytestmark = pytest.mark.usefixtures("core_ontology_only")

CLOSING = "1 part leaves a device unnamed, and so cannot be ruled out"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recall")
    used = ids("MeasurementDeviceIds", 9) + leaf("LotNumber", "=1+1")
    files = write(
        folder,
        a=one_part(device(), on_part=used, serial="0042"),
        b=one_part(device(), number=2, serial="&lt;r&gt;B"),
        c=one_part(number=3, serial="C"),
    )
    Store(folder / "store").ingest(files, validate=False)
    return folder / "store"


@pytest.fixture
def recall(run, store):
    return lambda *more: run("recall", "--store", store, "--device", "cmm-1", *more)


def test_text_ends_with_the_parts_that_cannot_be_ruled_out(recall):
    done = recall()
    assert (done.code, done.err) == (0, "")
    assert done.out.splitlines()[-2:] == [
        "Recall of device cmm-1: 2 parts: 1 certain, 1 possible",
        CLOSING,
    ]


def test_csv_has_only_rows_and_no_formula(recall):
    done = recall("--format", "csv")
    found = {row["serial"]: row for row in csv.DictReader(done.out.splitlines())}
    assert (found["0042"]["lot"], found["<r>B"]["certainty"]) == ("'=1+1", "possible")
    assert done.err.splitlines()[-1] == CLOSING


def test_json(recall):
    whole = json.loads(recall("--format", "json", "--from", "2026-01-01").out)
    assert {each["serial"]: each["reason"] for each in whole["parts"]}[
        "0042"
    ] == "no time is on record"
    assert whole["not_ruled_out"] == 1
    assert whole["not_ruled_out_parts"] == [{"part": None, "serial": "C", "file": "c.qif"}]


def test_a_workbook_holds_only_text(recall, tmp_path):
    assert recall("-o", "recall.xlsx").code == 0
    with zipfile.ZipFile(tmp_path / "recall.xlsx") as book:
        shared = etree.fromstring(book.read("xl/sharedStrings.xml"))
        sheet = etree.fromstring(book.read("xl/worksheets/sheet1.xml"))
    assert {"0042", "=1+1", "<r>B", "C", CLOSING} <= {"".join(each.itertext()) for each in shared}
    assert {cell.get("t") for cell in sheet.iterfind(".//{*}c")} == {"s"}


def test_the_query_closes_in_the_same_way(run, store, caplog):
    done = run("query", "recall-device", "--param", "device=CMM-1", "--store", store)
    assert done.err.splitlines()[-1] == CLOSING
    assert len(Store(store).query("recall-device", {"device": "CMM-1"})) == 2
    assert CLOSING in caplog.text


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--lot", "L"], "exactly one of --device"),
        (["--device", "CMM-2"], "exactly one of --device"),
        (["--from", "March"], "expected a date"),
        (["--from", "2026-02-01", "--until", "2026-01-01"], "after it ends"),
        (["--format", "xlsx"], "a workbook needs a file"),
    ],
)
def test_mistakes(recall, more, message):
    done = recall(*more)
    assert (done.code, done.out) == (2, "")
    assert message in done.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scope", "serials"),
    [
        ([], ["T-MAR"]),
        (["--serial", "T-FEB"], []),
        (["--serial", "t-mar", "--from", "2026-03-01"], ["T-MAR"]),
    ],
)
def test_the_audit_holds_a_calibration_against_each_part(run, scope, serials):
    run("ingest", CASES / "recall" / "time" / "piece-starts.qif", "--no-validate", "--jobs", 1)
    found = csv.DictReader(run("audit", "--format", "csv", *scope).out.splitlines())
    assert [row["serial"] for row in found if row["rule"] == "calibration-expired"] == serials
