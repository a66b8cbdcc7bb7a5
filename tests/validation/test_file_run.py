"""The command, on files."""

import subprocess
import sys

import pytest

from qifkg.errors import QifkgError
from qifkg.validation.file_run import validate_files
from qifkg.validation.validation_settings import Settings
from tests.validation.cases import CASES, CLEAN, OWN_QPID, PLAN
from tests.validation.command import BROKEN, line_with, rules_of, run


def test_exit_codes(write):
    write("bad.qif", BROKEN)
    write("warned.qif", CLEAN.replace("Humidity>100", "Humidity>101"))
    write("cut.qif", CLEAN[:900])
    codes = [run("validate", f"{name}.qif").exit_code for name in ("main", "warned", "bad")]
    assert codes == [0, 0, 1]
    result = run("validate", "cut.qif", "bad.qif")
    assert result.exit_code == 2
    assert "cut.qif" in result.stderr
    assert "bad.qif" in result.stdout


def test_a_linked_document_is_found_among_the_files_given_or_in_the_store(write):
    write("results/main.qif", CLEAN)
    assert rules_of("results") == ["external-document"]
    assert rules_of("results", "plan.qif") == []
    assert run("ingest", "plan.qif").exit_code == 0
    assert rules_of("results") == []
    write("results/plan.qif", PLAN.replace("1101", "5459"))
    assert rules_of("results") == ["qpid-clash"]


def test_an_ambiguous_link_is_not_guessed(write):
    write("plans/a.qif", PLAN)
    write("plans/b.qif", PLAN.replace("1101", "5459"))
    write("results/main.qif", CLEAN)
    (finding,) = validate_files(["results", "plans"], settings=Settings(qpid_clash=False)).findings
    assert finding.rule == "external-document"
    assert "a.qif" in finding.message
    assert "b.qif" in finding.message


@pytest.mark.parametrize("engine", ["shacl", "pyshacl"])
def test_linked_files_are_checked_as_deep_as_asked(write, engine):
    link = f'<ExternalQIFDocument id="9"><QPId>{OWN_QPID}</QPId><URI>main.qif</URI>'
    links = f'<ExternalQIFReferences n="1">{link}</ExternalQIFDocument></ExternalQIFReferences>'
    write("top.qif", PLAN.replace("0002</QPId>", f"0007</QPId>{links}"))
    write("plan.qif", PLAN.replace('idMax="9"', 'idMax="4"'))
    assert rules_of("top.qif", "--engine", engine) == ["link-depth"]
    assert rules_of("top.qif", "--engine", engine, "--link-depth", 2) == ["id-max"]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_lines_past_65535(write, newline):
    text = CLEAN.replace("<Product>", "\n" * 70_000 + "<Product>")
    text = text.replace('<CoEdges n="2">', '<CoEdges n="3">').replace("<Part id", '<Part x="" id')
    write("main.qif", text.replace(">10.2<", ">10,2<").replace("\n", newline))
    expected = [line_with(text, words) for words in ("<CoEdges", "<Part x", ">10.2<")]
    assert [finding.line for finding in validate_files("main.qif").findings] == expected


@pytest.mark.parametrize(("last", "rules"), [("0 0 1", []), ("0 0 1,5", ["structure"])])
def test_a_point_cloud_in_one_literal(write, last, rules):
    points = "1.5 -2.25e3 3\n" * 1_300_000 + last
    write("main.qif", CLEAN.replace("0 0 0 1 0 0 1 1 0", points))
    findings = validate_files("main.qif").findings
    assert [finding.rule for finding in findings] == rules
    assert all(len(f.message) < 300 and '"1,5"' in f.message for f in findings)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--shapes", "plan.qif"], "plan.qif:1: not valid Turtle"),
        (["--shapes", "none.ttl"], "none.ttl"),
        (["--shapes", "idle.ttl"], "would check nothing"),
        (["--xsd", "."], "expected one QIFDocument.xsd"),
        (["--skip", "edges"], "no rule or group edges"),
        (["--unit-vector-max", "0.5"], "around 1"),
        (["-o", "main.qif"], "overwrite"),
    ],
)
def test_bad_usage_is_named(write, arguments, words):
    write("idle.ttl", "<urn:a> <urn:b> <urn:c> .")
    with pytest.raises(QifkgError, match=words):
        run("validate", "main.qif", *arguments)


def test_workers_give_what_one_process_gives(write):
    padding = f"<!--{'x' * 300_000}-->"
    for number, case in enumerate(CASES[-32::4]):
        write(f"results/{number}.qif", case.text + padding)
    alone = run("validate", "results", "plan.qif", "--jobs", 1).stdout
    command = [sys.executable, "-c", "from qifkg.cli.app import main; main()", "validate"]
    shared = subprocess.run([*command, "results", "plan.qif", "--jobs", "2"], capture_output=True)
    assert len(alone.splitlines()) > 8
    assert shared.stdout.decode().splitlines() == alone.splitlines()
