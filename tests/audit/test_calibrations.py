"""Whose calibrations count for a device, and from when."""

from pathlib import Path

import pytest

from qifkg.query.library import library_query
from qifkg.store.index.select_rows import text_rows
from tests.audit.cases import ids, leaf, outcomes, rows_of
from tests.documents import document, listed, qpid
from tests.inspections.involvement.scenes import named, one_part, resources, times
from tests.memory_index import indexed

CASES = Path(__file__).parents[1] / "cases" / "thread"
OLD, NEW = ("2024-01-01", "2025-01-01"), ("2025-02-01", "2026-02-01")
UNDATED = (None, "2026-02-01")
EXPIRED = ["no calibration of"]
PERHAPS = ["undecided: the calibration that would cover it may be of another device"]
LATER = ["undecided: the calibration that would cover it has no date, and may have been made later"]
UUID = listed("Attributes", f'<AttributeQPId name="id">{leaf("Value", qpid(5))}</AttributeQPId>')


def gauge(*periods, name="Gauge", tag="MeasurementDevice", serial="001", more="", **stated):
    dates = (
        leaf("CalibrationDate", f"{start}T00:00:00Z") * bool(start)
        + leaf("ExpirationDate", f"{end}T00:00:00Z")
        for start, end in periods
    )
    body = "".join(leaf(*each) for each in stated.items()) + leaf("SerialNumber", serial) + more
    body += listed("Calibrations", *(leaf("Calibration", each) for each in dates)) * bool(periods)
    return resources(named(tag, 9, name, body))


def used(device, start="2025-06-01", end=None, number=1):
    on_results = times(start, end)
    return one_part(
        device, measured=ids("MeasurementDeviceIds", 9), on_results=on_results, number=number
    )


def audited(folder, *files):
    found = outcomes(folder, "calibration-expired", **{f"f{n}": f for n, f in enumerate(files)})
    return [EXPIRED[0] if each.startswith(EXPIRED[0]) else each for each in found]


@pytest.mark.parametrize(
    ("case", "called"), [("gauge-serial", "Micrometer (001)"), ("gauge-na", "Micrometer")]
)
def test_a_bore_gauge_does_not_calibrate_a_micrometer(case, called):
    (row,) = rows_of(indexed(CASES / case), "calibration-expired")
    assert row["message"] == (
        f"no calibration of {called} covers 2026-03-10 08:00; the last expired on 2025-01-01"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("own", "other", "expected"),
    [
        ({"name": "CMM-1"}, {"name": "cmm 1"}, []),
        ({"name": "001"}, {}, []),
        ({"Manufacturer": "unknown"}, {"Manufacturer": "Acme", "ModelNumber": "M"}, []),
        ({}, {"tag": "Micrometer"}, []),
        ({"tag": "CMM"}, {"tag": "CartesianCMM"}, []),
        ({"serial": "N/A"}, {"serial": "N/A"}, EXPIRED),
        ({"name": "Caliper"}, {}, EXPIRED),
        ({"tag": "Caliper"}, {"tag": "Micrometer"}, EXPIRED),
        ({"Manufacturer": "Acme"}, {"Manufacturer": "Other"}, EXPIRED),
        ({"ModelNumber": "A"}, {"ModelNumber": "B"}, EXPIRED),
        ({"name": "Caliper", "ModelNumber": "M"}, {"ModelNumber": "M"}, PERHAPS),
        ({"Manufacturer": "Acme"}, {"Manufacturer": "Acme Ltd"}, PERHAPS),
        ({"name": "Bore gauge"}, {}, PERHAPS),
        ({"name": "Caliper", "more": UUID}, {"more": UUID}, []),
        ({"serial": "002", "more": UUID}, {"more": UUID}, PERHAPS),
    ],
)
def test_a_renewal_in_another_file(tmp_path, own, other, expected):
    register = document(gauge(NEW, **other), 2)
    assert audited(tmp_path, used(gauge(OLD, **own)), register) == expected


def test_a_device_that_is_expired_either_way_is_a_finding(tmp_path):
    register = document(gauge(OLD, name="Bore gauge"), 2)
    assert audited(tmp_path, used(gauge()), register) == EXPIRED


def test_a_namesake_with_calibrations_is_pointed_out(tmp_path):
    (found,) = audited(tmp_path, used(gauge(name="Caliper")), document(gauge(NEW), 2))
    assert found.startswith("undecided: the calibrations under the serial number")


def test_a_record_that_fits_two_devices(tmp_path):
    acme = gauge(OLD, Manufacturer="Acme")
    other = document(gauge(NEW, Manufacturer="Other"), 3)
    assert audited(tmp_path / "a", used(gauge()), document(acme, 2), other) == PERHAPS
    assert audited(tmp_path / "b", used(acme), document(gauge(NEW), 2), other) == PERHAPS


def test_a_later_record_with_no_date_does_not_hide_a_lapse():
    (row,) = rows_of(indexed(CASES / "calibration-no-start"), "calibration-expired")
    assert ["undecided: " + row["undecided"]] == LATER


@pytest.mark.slow
def test_from_when_a_calibration_with_no_date_holds(tmp_path):
    def register(written):
        version = leaf("Version", leaf("TimeCreated", f"{written}T00:00:00Z"))
        return document(version + gauge(UNDATED), 2)

    assert audited(tmp_path / "own", used(gauge(UNDATED))) == []
    assert audited(tmp_path / "history", used(gauge(OLD, UNDATED))) == LATER
    assert audited(tmp_path / "before", used(gauge(OLD)), register("2025-05-01")) == []
    assert audited(tmp_path / "after", used(gauge(OLD)), register("2025-07-01")) == LATER
    earlier = used(gauge(UNDATED), "2025-03-01", number=2)
    assert audited(tmp_path / "in use", used(gauge(OLD)), earlier) == []
    across = used(gauge(OLD), "2024-12-31", "2025-01-02")
    assert audited(tmp_path / "across", across, register("2025-05-01")) == LATER


def test_the_list_of_calibrations_says_what_a_device_is_known_by(tmp_path):
    (tmp_path / "cmm.qif").write_text(document(gauge(NEW, tag="CartesianCMM", more=UUID)))
    index = indexed(CASES / "gauge-serial" / "n.qif", CASES / "gauge-na" / "s.qif", tmp_path)
    rows = text_rows(index, library_query("calibrations").text)
    assert [(row["device"], row.get("kind"), row.get("known_by")) for row in rows] == [
        ("Bore gauge", None, "serial number"),
        ("Gauge", "CartesianCMM", "UUID"),
        ("Micrometer", None, None),
    ]
