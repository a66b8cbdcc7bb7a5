"""How the audit reports verdicts. The verdicts themselves are tried in tests/inspections."""

import pytest

from qifkg import Store
from tests.audit.cases import judged, leaf, outcomes
from tests.documents import MM, characteristics, document, results, tolerance, units

pytestmark = pytest.mark.usefixtures("core_ontology_only")

AGREES, MISMATCH, UNDECIDED = "agrees", "mismatch", "undecided"

BASIC = leaf("DimensionType", "BASIC_OR_TED") + tolerance()
ENVELOPE = leaf("EnvelopeRequirement", "true") + tolerance()


@pytest.mark.parametrize(
    ("definition", "status", "value", "expected"),
    [
        (None, "PASS", "10.1", AGREES),
        (None, "FAIL", "10.2", AGREES),
        (None, "PASS", "10.2", MISMATCH),
        (None, "FAIL", "10.1", MISMATCH),
        (None, "PASS", "ten", UNDECIDED),
        (ENVELOPE, "PASS", "10", UNDECIDED),
        (BASIC, "PASS", "11", UNDECIDED),
        (BASIC, "BASIC_OR_TED", "11", AGREES),
    ],
)
def test_what_the_audit_makes_of_a_verdict(tmp_path, definition, status, value, expected):
    body = units(MM) + characteristics(definition=definition) + results(judged(status, value))
    found = outcomes(tmp_path, "verdict-mismatch", a=document(body))
    kinds = [UNDECIDED if each.startswith("undecided") else MISMATCH for each in found]
    assert kinds == ([] if expected == AGREES else [expected])


@pytest.mark.slow
def test_the_mismatches_in_the_samples_of_qif_3(reference, tmp_path):
    """A point 0.500113... off in a zone of 1 passes; three inspections hold it."""
    files = [p for p in (reference / "samples/3.0").rglob("*") if "SheetMetal_QIF_Res" in p.name]
    store = Store(tmp_path)
    store.ingest(files, validate=False)
    found = [f.message for f in store.audit().findings if f.rule == "verdict-mismatch"]
    assert len(found) == 3
    assert all("is PASS, but -0.500113560341811 mm lies outside" in each for each in found)
