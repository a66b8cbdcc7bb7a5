import pytest

from qifkg.validation.file_run import validate_files
from qifkg.validation.validation_settings import Settings
from tests.validation.cases import PLAN

pytestmark = pytest.mark.slow


def test_the_normative_schema_runs_too(write, reference):
    write("plan.qif", PLAN.replace("0.0001", "0,0001"))
    findings = validate_files("plan.qif", settings=Settings(xsd=reference / "schema/3.0")).findings
    assert [(f.rule, f.line, f.id) for f in findings] == [("structure", 13, "2"), ("xsd", 13, "2")]
