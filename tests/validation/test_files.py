"""The command, on files."""

import json
import re
import subprocess
import sys

import pyoxigraph as ox
import pyshacl
import pytest
import rdflib
from lxml import html
from rdflib import SH
from typer.testing import CliRunner

from qifkg.cli.app import app
from qifkg.data_folders import ONTOLOGY, SHAPES
from qifkg.errors import QifkgError
from qifkg.rdf.terms import KG
from qifkg.validation.engines import read_report
from qifkg.validation.file_run import validate_files
from qifkg.validation.findings import finding_quads
from qifkg.validation.validation_settings import Settings
from tests.validation.cases import CASES, CLEAN, OWN_QPID, PLAN

EXAMPLE = SHAPES / "examples" / "company.ttl"
BROKEN = CLEAN.replace("<Value>10.2<", '<Value>&lt;b>"10,2\\<').replace('xId="4"', 'xId="3"')


@pytest.fixture(autouse=True)
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("QIFKG_STORE", raising=False)

    def write_file(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text.encode())

    write_file("plan.qif", PLAN)
    write_file("main.qif", CLEAN)
    return write_file


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def rules_of(*arguments):
    findings = json.loads(run("validate", "--format", "json", *arguments).stdout)["findings"]
    return [finding["rule"] for finding in findings]


def line_with(text, words):
    return text[: text.index(words)].count("\n") + 1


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


def test_a_finding_reads_like_a_compilers(write):
    write("bad.qif", BROKEN)
    assert run("validate", "bad.qif").stdout.splitlines()[1] == (
        f"bad.qif:{line_with(BROKEN, 'xId')}: error [external-type] "
        "FlatnessCharacteristicMeasurement 63: CharacteristicItemId xId 3 is a "
        "FlatnessCharacteristicNominal (plan.qif:17); expected a FlatnessCharacteristicItem"
    )


def test_the_formats_say_the_same(write):
    write("bad.qif", BROKEN)
    json_, turtle, page = (
        run("validate", "bad.qif", "--format", name).stdout for name in ("json", "ttl", "html")
    )
    findings = json.loads(json_)["findings"]
    messages = {finding["message"] for finding in findings}
    assert list(findings[0]) == ["rule", "severity", "file", "line", "id", "message"]
    assert len(messages) == 2
    report = rdflib.Graph().parse(data=turtle, format="turtle")
    assert {result.message for result in read_report(report)} == messages
    assert [conforms.value for conforms in report.objects(None, SH.conforms)] == [False]
    tree = html.fromstring(page)
    assert messages <= {cell.text_content() for cell in tree.iter("td")}
    assert tree.xpath("//td/b | //@src | //@href") == []


def test_findings_as_quads(write):
    write("bad.qif", BROKEN)
    findings = validate_files("bad.qif").findings
    quads = list(ox.parse(finding_quads("urn:d", findings), ox.RdfFormat.N_QUADS))
    assert {quad.graph_name.value for quad in quads} == {"urn:d/findings"}
    stored = [quad.object.value for quad in quads if quad.predicate.value == KG + "message"]
    assert stored == [finding.message for finding in findings]


@pytest.mark.parametrize("uri", [r"..\RESULTS\a\PLAN.QIF", "a/%70lan.qif", r"C:\jobs\twin.qif"])
def test_a_linked_file_is_found_beside(write, uri):
    write("results/main.qif", CLEAN.replace(r".\plan.qif", uri))
    write("results/twin.qif" if "twin" in uri else "results/a/plan.qif", PLAN)
    outcome = validate_files("results/main.qif")
    assert (outcome.findings, len(outcome.files)) == ([], 2)


@pytest.mark.parametrize("engine", ["shacl", "pyshacl"])
@pytest.mark.parametrize("uri", [r"..\plan.qif", "%2e%2e/plan.qif", "a/../../plan.qif", "link.qif"])
def test_no_link_leads_out_of_the_folders_given(write, tmp_path, uri, engine):
    write("results/main.qif", CLEAN.replace(r".\plan.qif", uri))
    if uri == "link.qif":
        try:
            (tmp_path / "results/link.qif").symlink_to(tmp_path / "plan.qif")
        except OSError:
            pytest.skip("symbolic links cannot be made here")
    outcome = validate_files("results/main.qif", settings=Settings(engine))
    assert (len(outcome.files), [f.rule for f in outcome.findings]) == (1, ["external-document"])
    assert outcome.findings[0].message.endswith("was not followed: name that folder too")
    write("other.qif", PLAN.replace("0002</QPId>", "0008</QPId>"))
    outcome = validate_files(["results/main.qif", "other.qif"])
    assert (len(outcome.files), outcome.findings) == (3, [])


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


@pytest.mark.parametrize("engine", ["shacl", "pyshacl"])
def test_a_companys_shapes(write, engine):
    write("main.qif", CLEAN.replace("SN-0001", "17"))
    findings = validate_files("main.qif", settings=Settings(engine, (EXAMPLE,))).findings
    # The item of measurement 63 has its designator in the other file.
    assert [(f.rule, f.severity, f.id) for f in findings] == [
        ("designator", "warning", "62"),
        ("serial-number", "error", "64"),
    ]
    assert "SerialNumber is 17; expected SN-" in findings[1].message


def test_a_companys_shapes_and_very_long_literals(write):
    write("main.qif", CLEAN.replace("0 0 0 1 0 0 1 1 0", "1.5 -2.25e3 3 " * 1_300_000))
    shape = """<urn:x#Short> sh:targetObjectsOf qif:Points; sh:path <%s>; sh:maxLength 99 ."""
    prefixes = EXAMPLE.read_text(encoding="utf-8").split("acme:Serial")[0]
    write("own.ttl", prefixes + shape % rdflib.RDF.value)
    assert rules_of("main.qif", "--shapes", "own.ttl") == ["Short"]
    write("own.ttl", f'{prefixes} <urn:x#A> sh:targetNode "{"x" * (17 << 20)}" .')
    with pytest.raises(QifkgError, match=r"own\.ttl: .*16 MiB"):
        run("validate", "plan.qif", "--shapes", "own.ttl")


def test_shapes_without_rule_or_message(write):
    shape = "<urn:x#Jobs> sh:targetSubjectsOf qif:Job; sh:property [sh:path qif:Job; sh:in ('A')] ."
    write("own.ttl", EXAMPLE.read_text(encoding="utf-8").split("acme:Serial")[0] + shape)
    assert run("validate", "main.qif", "--shapes", "own.ttl").stdout.endswith(
        "error [Jobs] ManufacturingProcessTraceability 80: Job Turn does not meet sh:in A\n"
    )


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


def test_the_normative_schema_runs_too(write, reference):
    write("plan.qif", PLAN.replace("0.0001", "0,0001"))
    findings = validate_files("plan.qif", settings=Settings(xsd=reference / "schema/3.0")).findings
    assert [(f.rule, f.line, f.id) for f in findings] == [("structure", 13, "2"), ("xsd", 13, "2")]


def test_workers_give_what_one_process_gives(write):
    padding = f"<!--{'x' * 300_000}-->"
    for number, case in enumerate(CASES[-32::4]):
        write(f"results/{number}.qif", case.text + padding)
    alone = run("validate", "results", "plan.qif", "--jobs", 1).stdout
    command = [sys.executable, "-c", "from qifkg.cli.app import main; main()", "validate"]
    shared = subprocess.run([*command, "results", "plan.qif", "--jobs", "2"], capture_output=True)
    assert len(alone.splitlines()) > 8
    assert shared.stdout.decode().splitlines() == alone.splitlines()


def test_stock_pyshacl_gives_the_same_findings(write):
    text = CLEAN
    chosen = {case.rule: case for case in reversed(CASES)}
    for rule in ("external-document", "external-qpid", "external-object", "missing-units",
                 "qpid-clash", "over-used-edge", "surface-degree", "feature-topology"):  # fmt: skip
        del chosen[rule]
    for case in chosen.values():
        text = re.sub(case.old, case.new, text, count=1, flags=re.DOTALL)
    write("main.qif", text)
    write("twin.qif", CLEAN.replace("000000000002", "000000000003"))
    ours = [finding.result for finding in validate_files(".").findings]
    data = rdflib.Graph().parse(data=run("convert", ".").stdout, format="turtle")
    shapes, ontology = rdflib.Graph(), rdflib.Graph()
    for graph, folder in ((shapes, SHAPES), (ontology, ONTOLOGY)):
        for file in [*folder.glob("*.ttl"), *(folder / "generated" / "3.0").rglob("*.ttl")]:
            graph.parse(file)
    theirs = read_report(pyshacl.validate(data, shacl_graph=shapes, ont_graph=ontology)[1])
    assert len(ours) >= len(chosen)
    assert sorted((r.focus, r.shape, r.severity) for r in theirs) == sorted(
        (r.focus, r.shape, r.severity) for r in ours
    )
