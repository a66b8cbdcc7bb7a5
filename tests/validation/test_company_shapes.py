import pytest
import rdflib

from qifkg.errors import QifkgError
from qifkg.validation.file_run import validate_files
from qifkg.validation.validation_settings import Settings
from tests.tiers import slow_but_the_first
from tests.validation.cases import CLEAN
from tests.validation.command import EXAMPLE, rules_of, run


@pytest.mark.parametrize("engine", slow_but_the_first(["shacl", "pyshacl"]))
def test_a_companys_shapes(write, engine):
    write("main.qif", CLEAN.replace("SN-0001", "17"))
    findings = validate_files("main.qif", settings=Settings(engine, (EXAMPLE,))).findings
    # The item of measurement 63 has its designator in the other file.
    assert [(f.rule, f.severity, f.id) for f in findings] == [
        ("designator", "warning", "62"),
        ("serial-number", "error", "64"),
    ]
    assert "SerialNumber is 17; expected SN-" in findings[1].message


@pytest.mark.slow
def test_a_companys_shapes_and_very_long_literals(write):
    write("main.qif", CLEAN.replace("0 0 0 1 0 0 1 1 0", "1.5 -2.25e3 3 " * 1_300_000))
    shape = """<urn:x#Short> sh:targetObjectsOf qif:Points; sh:path <%s>; sh:maxLength 99 ."""
    prefixes = EXAMPLE.read_text(encoding="utf-8").split("acme:Serial")[0]
    write("own.ttl", prefixes + shape % rdflib.RDF.value)
    assert rules_of("main.qif", "--shapes", "own.ttl") == ["Short", "array-count"]
    write("own.ttl", f'{prefixes} <urn:x#A> sh:targetNode "{"x" * (17 << 20)}" .')
    with pytest.raises(QifkgError, match=r"own\.ttl: .*16 MiB"):
        run("validate", "plan.qif", "--shapes", "own.ttl")


def test_shapes_without_rule_or_message(write):
    shape = "<urn:x#Jobs> sh:targetSubjectsOf qif:Job; sh:property [sh:path qif:Job; sh:in ('A')] ."
    write("own.ttl", EXAMPLE.read_text(encoding="utf-8").split("acme:Serial")[0] + shape)
    assert run("validate", "main.qif", "--shapes", "own.ttl").stdout.endswith(
        "error [Jobs] ManufacturingProcessTraceability 80: Job Turn does not meet sh:in A\n"
    )
