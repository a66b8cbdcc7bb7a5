"""Each method gives what its command gives."""

import json
import runpy
import sys
import zipfile
from datetime import date
from zoneinfo import ZoneInfo

import pytest
from lxml import etree

import qifkg
from qifkg.data_folders import DATA
from tests.documents import characteristics, document, results, write
from tests.statistics.runs import run_of


@pytest.mark.parametrize(
    ("subject", "key"), [("device", "CMM-N-02"), ("lot", "LOT-N-0001"), ("machine", "nothing")]
)
def test_a_recall(demo, demo_store, run, subject, key):
    options = f"--{subject}", key, "--until", "2025-08-18", "--format", "json"
    printed = json.loads(run("recall", "--store", demo_store, *options).out)
    found = demo.recall(**{subject: key}, until=date(2025, 8, 18))
    assert found.parts == printed["parts"]
    assert found.not_ruled_out == printed["not_ruled_out_parts"]
    assert found.warning == printed["warning"]
    assert bool(found.parts) != bool(found.warning)


def test_a_recall_keeps_what_it_cannot_rule_out(odd):
    found = odd.recall(device="CMM-1")
    assert found.parts == []
    assert {row["serial"] for row in found.not_ruled_out} == {"007", "42", "1e3", "D"}
    caveat = "4 parts leave a device unnamed, and so cannot be ruled out"
    assert caveat in repr(found)
    assert found.parts.notes == odd.query("recall-device", {"device": "CMM-1"}).notes
    assert found.parts.notes == (found.warning, caveat)


@pytest.mark.parametrize("keys", [{}, {"device": "a", "lot": "b"}])
def test_a_recall_takes_one_key(odd, keys):
    with pytest.raises(qifkg.QueryError, match="exactly one of device"):
        odd.recall(**keys)


@pytest.mark.parametrize(("serial", "code"), [("007", 0), (42, 1)])
def test_the_first_article_forms(odd, run, tmp_path, serial, code):
    report = odd.fair(serial, tmp_path / "method.xlsx")
    done = run("fair", serial, "--store", odd._folder.path, "-o", "command.xlsx")
    assert (done.code, report.ok, len(report.contradictions)) == (code, not code, code)
    assert all(each in done.err for each in (*report.contradictions, report.grounds))
    assert report.gaps and all(gap["field"] in done.err for gap in report.gaps)

    def sheets(name):
        with zipfile.ZipFile(tmp_path / name) as book:
            return {part: book.read(part) for part in book.namelist() if part.startswith("xl/")}

    assert sheets("method.xlsx") == sheets("command.xlsx")
    with pytest.raises(qifkg.QifkgError, match=r"ends in \.xlsx"):
        odd.fair(serial, tmp_path / "forms.pdf")


def test_declarations_are_read_back(tmp_path):
    files = write(tmp_path, bare=document(characteristics() + results()), other=document(number=2))
    store = qifkg.Store(tmp_path / "store")
    store.ingest(files, validate=False)
    assert store.declarations() == []
    zone = ZoneInfo("Europe/Berlin")
    store.ingest(files[0], validate=False, units="mm,degree", part_number=4711, timezone=zone)
    (row,) = store.declarations()
    assert list(row.values())[:5] == ["bare.qif", "mm, degree", None, "4711", "Europe/Berlin"]
    store.ingest(files[0], validate=False, withdraw=["units", "part_number", "timezone"])
    assert store.declarations() == []


def test_the_example_charts_a_folder(tmp_path, monkeypatch, capsys):
    write(tmp_path / "files", run=run_of([9.98, 10.0, 10.02] * 4), bad="hello")
    monkeypatch.setattr(sys, "argv", ["", str(tmp_path / "files"), str(tmp_path / "chart.svg")])
    runpy.run_path(str(DATA / "examples" / "capability_chart.py"), run_name="__main__")
    out, err = capsys.readouterr()
    # The standard deviation is 0.01706, and the limits are 0.1 from the mean.
    assert "Bore, Ppk 1.95" in out and "bad.qif" in err
    texts = etree.parse(tmp_path / "chart.svg").iter("{http://www.w3.org/2000/svg}text")
    assert {"Individuals, mm", "Histogram", "9.9", "10.1"} <= {each.text for each in texts}
