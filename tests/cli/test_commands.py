import csv
import json
import os
import subprocess
import sys

import pyoxigraph as ox
import pytest

from tests.documents import plan_file, qpid, results_file, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")

BAD = {
    "prose": ("Dear reader", "prose.qif: not an XML file"),
    "empty": ("", "empty.qif: the file is empty"),
    "short": (plan_file()[:300], "short.qif:3: the file is cut short"),
    "money": ("!Type:Bank\nD12/31/2025\nT-10.00\n^\n", "money.qif: a Quicken finance file"),
    "tangled": (plan_file().replace("</Name>", "</Nam>"), "tangled.qif:3: not well-formed XML"),
    "page": ("<html/>", "page.qif:1: not a QIF document"),
}


@pytest.fixture
def filled(run, template_copy, tmp_path):
    def fill(folder):
        write(folder / "in", plan=plan_file(name="=Bore Ø"), taken=results_file())
        assert run("ingest", folder / "in", "--store", folder / "qifkg-store").code == 0

    template_copy("plan-and-results", fill, tmp_path)


def test_each_bad_file_gets_one_line_and_the_others_go_in(run, tmp_path):
    write(tmp_path / "in", plan=plan_file(), **{name: text for name, (text, _) in BAD.items()})
    done = run("ingest", "in", "nowhere")
    errors = [line for line in done.err.splitlines() if line.startswith("error:")]
    assert (done.code, done.out, len(errors)) == (2, "", len(BAD) + 1)
    for expected in [cause for _, cause in BAD.values()] + ["nowhere: no such file"]:
        assert expected in done.err
    assert "plan.qif" in run("query", "documents").out


def test_folders_are_searched_in_depth_and_in_any_letter_case(run, tmp_path):
    (path,) = write(tmp_path / "in/a/b", plan=plan_file())
    path.rename(path.with_name("PLAN.QiF"))
    assert "1 file stored" in run("ingest", "in").err


def test_the_store_is_the_option_then_the_variable_then_the_default(run, tmp_path, monkeypatch):
    (path,) = write(tmp_path, plan=plan_file())
    run("ingest", path)
    monkeypatch.setenv("QIFKG_STORE", "second")
    run("ingest", path)
    run("ingest", path, "--store", "third")
    assert sorted(p.parent.name for p in tmp_path.glob("*/FORMAT")) == [
        "qifkg-store",
        "second",
        "third",
    ]


@pytest.mark.parametrize(
    "command", [["status"], ["query", "documents"], ["trace", "1"], ["reindex"]]
)
def test_reading_makes_no_store(run, tmp_path, command):
    done = run(*command)
    assert (done.code, list(tmp_path.iterdir())) == (2, [])
    assert "there is no store here" in done.err


def test_convert_gives_the_same_triples_in_every_format(run, tmp_path):
    paths = write(tmp_path, plan=plan_file(), taken=results_file())
    found = []
    for ending in ("ttl", "nt", "nq", "trig", "jsonld"):
        assert run("convert", *paths, "-o", f"out.{ending}").code == 0
        found.append({quad.triple for quad in ox.parse(path=f"out.{ending}")})
    assert len(found[0]) > 50
    assert all(triples == found[0] for triples in found)
    assert run("convert", *paths, "--format", "nq").out == (tmp_path / "out.nq").read_text("utf-8")


def test_convert_does_not_write_over_its_input(run, tmp_path):
    (path,) = write(tmp_path, plan=plan_file())
    assert run("convert", path, "-o", path).code == 2
    assert path.read_text() == plan_file()


def test_the_columns_of_the_two_basic_queries(run, filled):
    rows = list(csv.reader(run("query", "measurements", "--format", "csv").out.splitlines()))
    assert list(zip(*rows, strict=True)) == [
        ("file", "taken.qif"),
        ("id", "21"),
        ("type", "Diameter"),
        ("serial", "SN-1"),
        ("lot", ""),
        ("plant", ""),
        ("item", "'=Bore Ø"),
        ("designator", ""),
        ("status", "PASS"),
        ("value", "10.05"),
        ("unit", "mm"),
        ("value_si", "0.01005"),
        ("lower_si", "0.0099"),
        ("upper_si", "0.0101"),
        ("conformance", "inside"),
        ("feature", ""),
        ("readings", ""),
    ]
    answer = json.loads(run("query", "documents", "--format", "json").out)
    assert answer["head"]["vars"] == ["document", "qpid", "file", "version"]
    assert [row["qpid"]["value"] for row in answer["results"]["bindings"]] == [qpid(1), qpid(2)]


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_query_from_a_file_or_standard_input(run, filled, tmp_path, encoding):
    text = "SELECT ?id { ?item kg:name ?name ; qif:id ?id }".encode(encoding)
    (tmp_path / "mine.rq").write_bytes(text)
    for source in ("mine.rq", "-"):
        done = run("query", source, "--param", "name==Bore Ø", "--format", "csv", stdin=text)
        assert done.out.split() == ["id", "13"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["measurement"], "did you mean measurements"),
        (["documents", "--param", "colour=red"], "has no parameter 'colour'"),
        (["documents", "--param", "colour"], "expected KEY=VALUE"),
        (["-"], "not valid SPARQL: error at 1:"),
    ],
)
def test_a_wrong_query_gets_a_clear_error(run, filled, arguments, message):
    done = run("query", *arguments, stdin=b"SELECT {")
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_status_remove_and_reindex(run, filled):
    assert "measurements     1\n" in run("status").out
    assert run("remove", "taken.qif").err == "removed taken.qif\n"
    assert run("reindex").code == 0
    assert "measurements     0\n" in run("status").out


@pytest.mark.slow
@pytest.mark.parametrize("command", [["trace", "SN-1"], ["query", "measurements"]])
def test_a_narrow_console_loses_no_row(filled, command):
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    program = [sys.executable, "-m", "qifkg", *command]
    shown = subprocess.run(program, env=environment, capture_output=True, check=True).stdout
    assert rb"=Bore \xd8" in shown
    assert rb"\u25" not in shown


def test_validate_writes_no_text_under_the_name_of_a_pdf(run, tmp_path):
    done = run("validate", *write(tmp_path, plan=plan_file()), "-o", "report.pdf")
    assert (done.code, "writes no .pdf files" in done.err) == (2, True)
    assert not (tmp_path / "report.pdf").exists()
