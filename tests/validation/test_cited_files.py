import pytest

from qifkg.validation.file_run import validate_files
from qifkg.validation.validation_settings import Settings
from tests.tiers import slow_but_the_first
from tests.validation.cases import CLEAN, PLAN


@pytest.mark.parametrize("uri", [r"..\RESULTS\a\PLAN.QIF", "a/%70lan.qif", r"C:\jobs\twin.qif"])
def test_a_linked_file_is_found_beside(write, uri):
    write("results/main.qif", CLEAN.replace(r".\plan.qif", uri))
    write("results/twin.qif" if "twin" in uri else "results/a/plan.qif", PLAN)
    outcome = validate_files("results/main.qif")
    assert (outcome.findings, len(outcome.files)) == ([], 2)


@pytest.mark.parametrize("engine", slow_but_the_first(["shacl", "pyshacl"]))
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
