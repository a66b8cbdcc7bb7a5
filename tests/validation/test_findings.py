import pyoxigraph as ox

from qifkg.rdf.terms import KG
from qifkg.validation.file_run import validate_files
from qifkg.validation.findings import finding_quads
from tests.validation.command import BROKEN, line_with, run


def test_a_finding_reads_like_a_compilers(write):
    write("bad.qif", BROKEN)
    assert run("validate", "bad.qif").stdout.splitlines()[1] == (
        f"bad.qif:{line_with(BROKEN, 'xId')}: error [external-type] "
        "FlatnessCharacteristicMeasurement 63: CharacteristicItemId xId 3 is a "
        "FlatnessCharacteristicNominal (plan.qif:17); expected a FlatnessCharacteristicItem"
    )


def test_findings_as_quads(write):
    write("bad.qif", BROKEN)
    findings = validate_files("bad.qif").findings
    quads = list(ox.parse(finding_quads("urn:d", findings), ox.RdfFormat.N_QUADS))
    assert {quad.graph_name.value for quad in quads} == {"urn:d/findings"}
    stored = [quad.object.value for quad in quads if quad.predicate.value == KG + "message"]
    assert stored == [finding.message for finding in findings]
