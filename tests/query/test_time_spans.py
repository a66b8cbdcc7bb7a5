import csv

import numpy
import pytest

from qifkg import QueryError, Store
from qifkg.query.parameters import period
from tests.audit.cases import device, ids, leaf
from tests.documents import write
from tests.inspections.involvement.scenes import one_part

pytestmark = pytest.mark.usefixtures("core_ontology_only")

UTC, END = "+00:00", ":59.999999"


@pytest.mark.parametrize(
    ("texts", "first", "last", "zone"),
    [
        (["2026"], "2026-01-01T00:00", "2026-12-31T23:59", UTC),
        (["2024-02"], "2024-02-01T00:00", "2024-02-29T23:59", UTC),
        (["2026-W10", "2026W10"], "2026-03-02T00:00", "2026-03-08T23:59", UTC),
        (["2026-W53"], "2026-12-28T00:00", "2027-01-03T23:59", UTC),
        (["2026-03-01", "20260301", "2026-W09-7"], "2026-03-01T00:00", "2026-03-01T23:59", UTC),
        (["9999-12-31"], "9999-12-31T00:00", "9999-12-31T23:59", UTC),
        (["2026-03-01-05:00"], "2026-03-01T00:00", "2026-03-01T23:59", "-05:00"),
        (["2026-03-01T14", "2026-03-01 14Z"], "2026-03-01T14:00", "2026-03-01T14:59", UTC),
        (["20260301T1430+01"], "2026-03-01T14:30", "2026-03-01T14:30", "+01:00"),
    ],
)
def test_each_form_means_its_whole_span(texts, first, last, zone):
    for text in texts:
        found = [each.isoformat() for each in period(text, text)]
        assert found == [f"{first}:00{zone}", f"{last}{END}{zone}"]


def test_a_second_is_whole_and_a_fraction_is_one_moment():
    assert period(None, "2026-03-01T23:59:59")[1].microsecond == 999_999
    assert {each.microsecond for each in period(*["2026-03-01T14:30:05.5"] * 2)} == {500_000}


@pytest.mark.parametrize(
    "text",
    [
        *("2026-13", "2025-W53", "2026-W10T08", "202603", "2026-Q1", "01.03.2026", "2026-02-30"),
        *("2026-03-01T14.5", "2026-03-01T25", "2026-03-01/12", "0000", "9999-W52", "٢٠٢٦", ""),
    ],
)
def test_any_other_form_is_refused(text):
    with pytest.raises(QueryError, match="expected a date or time such as"):
        period(text, None)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """A part on each day around and at the ends of the week 2026-W10."""
    folder = tmp_path_factory.mktemp("week")
    used = ids("MeasurementDeviceIds", 9)
    files = {
        f"d{day}": one_part(
            device(),
            on_part=leaf("InspectionStart", f"2026-03-0{day}T12:00:00Z") + used,
            number=day,
            serial=f"D{day}",
        )
        for day in (1, 2, 8, 9)
    }
    Store(folder / "store").ingest(write(folder, **files), validate=False)
    return folder / "store"


@pytest.mark.parametrize(
    "command",
    [
        "recall --device cmm-1 --format csv --from 2026-W10 --until 2026-W10",
        "query recall-device --format csv -p device=cmm-1 -p from=2026-W10 -p until=2026-W10",
    ],
)
def test_a_recall_of_a_week_has_its_monday_and_sunday(store, run, command):
    out = run(*command.replace(" -p ", " --param ").split(), "--store", store).out
    assert sorted(row["serial"] for row in csv.DictReader(out.splitlines())) == ["D2", "D8"]


def test_python_takes_weeks_and_months_whole(store):
    def serials(span):
        return sorted(Store(store).frame("parts", start=span, until=span)["serial"])

    assert serials("2026-W10") == ["D2", "D8"]
    assert serials(numpy.datetime64("2026-03")) == ["D1", "D2", "D8", "D9"]
    with pytest.raises(QueryError, match="2026-W10"):
        serials(numpy.datetime64("2026-03-05", "W"))
