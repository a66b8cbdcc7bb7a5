"""A German spreadsheet reads 52.034 in CSV as 52034, so each command points to a workbook."""

import re
import zipfile

import pytest

from qifkg import Store
from tests.documents import plan_file, results_file, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")

COMMANDS = ["export readings", "query measurements", "stats", "recall --lot L", "archive search"]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("csv")
    Store(folder / "store").ingest(write(folder, a=plan_file(), b=results_file()), validate=False)
    return folder / "store"


@pytest.mark.parametrize("command", COMMANDS)
def test_a_csv_file_gets_the_note_and_a_workbook_does_not(store, run, command):
    done = run(*command.split(), "--store", store, "-o", "out.CSV")
    assert (done.out, "52.034 in CSV as 52034" in done.err, ".xlsx" in done.err) == ("", True, True)
    assert "52034" not in run(*command.split(), "--store", store, "-o", "out.xlsx").err
    assert zipfile.is_zipfile("out.xlsx")


def test_the_audit_names_a_command_that_writes_its_findings_as_a_workbook(store, run):
    said = run("audit", "--store", store, "-o", "out.csv").err
    assert "52034" in said
    command = re.search(r"`qifkg (export findings)", said)[1]
    assert run(*command.split(), "--store", store, "-o", "findings.xlsx").code == 0
