import pytest

from qifkg.demo import FAULTS, write_archive
from tests.demo.auditor import audit


def test_a_clean_archive_has_no_fault(clean, larger):
    for archive in (clean, larger):
        assert archive.planted == ()
        assert audit(archive.folder) == []


@pytest.mark.parametrize("results", range(1, 6))
def test_the_smallest_archives_are_clean_and_whole(tmp_path, results):
    archive = write_archive(tmp_path, results=results)
    assert audit(tmp_path) == []
    assert len(archive.inspections) == results
    assert archive.trace_serial in [each.serial for each in archive.study.inspections]


def test_all_faults_together_are_each_in_a_file_of_their_own(faulty):
    assert audit(faulty.folder) == list(faulty.planted)
    assert [each.rule for each in faulty.planted] == sorted(FAULTS)
    assert len({each.file for each in faulty.planted}) == len(FAULTS) == 16


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_one_fault_causes_no_other(tmp_path, fault):
    archive = write_archive(tmp_path, results=6, faults=[fault])
    assert audit(tmp_path) == list(archive.planted)
    implied = ["qpid-clash"] if fault == "ambiguous-link" else []
    assert [each.rule for each in archive.planted] == [fault, *implied]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"faults": ["missing-lot"]}, "unknown fault missing-lot; choose from ambiguous-link"),
        ({"results": 0}, "at least 1"),
        ({"results": 10, "faults": FAULTS}, "10 results files are too few"),
        ({"results": 2, "faults": ["superseded-plan"]}, "too few to plant superseded-plan"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(tmp_path, arguments, message):
    with pytest.raises(ValueError, match=message):
        write_archive(tmp_path, **arguments)
    assert not list(tmp_path.iterdir())
