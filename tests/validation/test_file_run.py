"""The command, on files."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from qifkg.errors import QifkgError
from qifkg.validation.file_run import validate_files
from qifkg.validation.validation_settings import Settings
from tests.tiers import slow_but_the_first
from tests.validation.cases import CASES, CLEAN, OWN_QPID, PLAN
from tests.validation.command import BROKEN, line_with, rules_of, run

pytestmark = pytest.mark.usefixtures("core_ontology_only")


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


@pytest.mark.slow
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


@pytest.mark.parametrize("engine", slow_but_the_first(["shacl", "pyshacl"]))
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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("last", "rules", "words"),
    [("0 0 1", ["array-count"], "holds 3900003 values"), ("0 0 1,5", ["structure"], '"1,5"')],
)
def test_a_point_cloud_in_one_literal(write, last, rules, words):
    points = "1.5 -2.25e3 3\n" * 1_300_000 + last
    write("main.qif", CLEAN.replace("0 0 0 1 0 0 1 1 0", points))
    findings = validate_files("main.qif").findings
    assert [finding.rule for finding in findings] == rules
    assert all(len(f.message) < 300 and words in f.message for f in findings)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--shapes", "plan.qif"], "plan.qif:1: not valid Turtle"),
        (["--shapes", "none.ttl"], "none.ttl"),
        (["--shapes", "idle.ttl"], "would check nothing"),
        (["--xsd", "."], "expected one QIFDocument.xsd"),
        (["--skip", "edges"], "no rule or group edges"),
        (["--unit-vector-max", "0.5"], "enclose 1"),
        (["-o", "main.qif"], "overwrite"),
    ],
)
def test_bad_usage_is_named(write, arguments, words):
    write("idle.ttl", "<urn:a> <urn:b> <urn:c> .")
    with pytest.raises(QifkgError, match=words):
        run("validate", "main.qif", *arguments)


@pytest.mark.slow
def test_workers_give_what_one_process_gives(write):
    padding = f"<!--{'x' * 300_000}-->"
    for number, case in enumerate(CASES[-32::4]):
        write(f"results/{number}.qif", case.text + padding)
    alone = run("validate", "results", "plan.qif", "--jobs", 1).stdout
    command = [sys.executable, "-c", "from qifkg.cli.app import main; main()", "validate"]
    shared = subprocess.run([*command, "results", "plan.qif", "--jobs", "2"], capture_output=True)
    assert len(alone.splitlines()) > 8
    assert shared.stdout.decode().splitlines() == alone.splitlines()


@pytest.fixture
def plan_beside(tmp_path):
    """Two folders, each with results and a plan. The plans differ, and have one QPId and name."""
    case = Path(__file__).parents[1] / "cases/store/plan-beside"
    folder = Path(shutil.copytree(case, tmp_path / "case"))
    # Only the first results refer to the item that the second plan now lacks.
    for name in ("plan.qif", "r1.qif"):
        file = folder / "p1" / name
        file.write_bytes(file.read_bytes().replace(b'd="300000"', b'd="300009"'))
    return folder


def rules_by_file(paths):
    findings = validate_files(paths).findings
    return sorted({("/".join(Path(f.file).parts[-2:]), f.rule) for f in findings})


CLASHES = [("p0/plan.qif", "qpid-clash"), ("p1/plan.qif", "qpid-clash")]


def test_of_two_plans_with_one_qpid_the_one_beside_is_meant(plan_beside):
    assert rules_by_file(plan_beside) == CLASHES
    assert rules_by_file(sorted(plan_beside.glob("*/r*.qif"))) == CLASHES


def test_each_copy_of_a_file_is_linked_to_its_own_plan(plan_beside):
    shutil.copy(plan_beside / "p0/r0.qif", plan_beside / "p1")
    assert rules_by_file(plan_beside) == [*CLASHES, ("p1/r0.qif", "external-object")]


def test_the_plan_beside_may_be_a_copy_of_one_that_was_read(plan_beside):
    shutil.copytree(plan_beside / "p0", plan_beside / "p2")
    assert rules_by_file(sorted(plan_beside.glob("*/r*.qif"))) == CLASHES


def test_the_plan_beside_is_found_in_an_archive(plan_beside):
    archive = shutil.make_archive(str(plan_beside), "zip", plan_beside)
    assert rules_by_file(archive) == CLASHES


@pytest.mark.parametrize(
    ("uri", "rules"), [(r"..\P1\Plan.qif", []), ("plan.qif", ["external-document"])]
)
def test_the_folder_in_the_uri_tells_the_plans_apart(plan_beside, uri, rules):
    text = (plan_beside / "p1/r1.qif").read_text(encoding="utf-8")
    (plan_beside / "p1/r1.qif").unlink()
    (plan_beside / "results").mkdir()
    (plan_beside / "results/r.qif").write_bytes(text.replace(">plan.qif", f">{uri}").encode())
    assert [rule for file, rule in rules_by_file(plan_beside) if file == "results/r.qif"] == rules
