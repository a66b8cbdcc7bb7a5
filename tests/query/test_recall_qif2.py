"""Recalls and calibrations of a QIF 2.0 file."""

from pathlib import Path

import pytest
from lxml import etree

from tests.audit.cases import device, outcomes
from tests.documents import document
from tests.inspections.involvement.scenes import Scene

pytestmark = pytest.mark.usefixtures("core_ontology_only")

FILE = Path(__file__).with_name("recall-qif2.qif")


def test_the_file_is_valid(reference):
    schema = etree.XMLSchema(file=str(reference / "schema/2.0/QIFApplications/QIFDocument.xsd"))
    assert schema.validate(etree.parse(FILE)), schema.error_log


def test_recalls():
    scene = Scene(FILE)
    names = {"device": "g-2", "operator": "OP-2", "machine": "M-2", "step": "J-2", "lot": "L-2"}
    for question in names.items():
        assert scene.doubts(*question, "2026-03-01", "2026-03-31") == {"MAR": ""}


def test_a_calibration_has_no_expiry_date_unless_another_file_gives_one(tmp_path):
    text = FILE.read_text(encoding="utf-8")
    undecided = "undecided: the calibration of the device has no expiry date"
    assert outcomes(tmp_path, "calibration-expired", a=text) == [undecided] * 2
    register = document(
        device(("2025-03-01", "2026-03-01"), serial="G-2").replace(">CMM<", ">Gauge<")
    )
    assert outcomes(tmp_path, "calibration-expired", a=text, b=register) == [
        "no calibration of Gauge (G-2) covers 2026-03-10 10:00; the last expired on 2026-03-01"
    ]
