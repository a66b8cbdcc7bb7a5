"""Which records are one part, and which items one characteristic."""

from dataclasses import replace

import pytest

from tests.linking.reports import (
    BAD,
    GOOD,
    Size,
    file_of,
    inspection,
    record,
    shaft,
    shaft_design,
)


@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        ({"model": None, "drawing": "D-1"}, {"model": None, "drawing": "D-9"}, 2),
        ({"model": "N/A", "drawing": "D-1"}, {"model": "N/A", "drawing": "D-9"}, 2),
        ({"model": None, "drawing": "D-1"}, {"model": None, "drawing": "d-1", "name": "Welle"}, 1),
        ({"model": None, "drawing": "D-1"}, {"drawing": "D-1", "name": "Welle"}, 1),
        ({"model": None, "drawing": "D-1"}, {"drawing": "D-9"}, 2),
        ({"model": None, "drawing": "D-1"}, {}, 1),
        ({"drawing": "D-1"}, {"drawing": "D-9"}, 1),
    ],
)
def test_a_drawing_number_comes_after_the_part_number(linked, first, second, count):
    files = (shaft(n, GOOD, design=shaft_design(**d)) for n, d in enumerate((first, second), 1))
    assert len(linked(*files).parts) == count


def test_a_placeholder_is_no_serial_number(linked):
    found = linked(shaft(1, BAD, serial="N/A"), shaft(2, GOOD, serial="N/A"))
    assert found.fates == ["None FAIL FAIL", "None PASS PASS"]


@pytest.mark.parametrize(
    ("serial", "model", "conflicts"),
    [("ab-07", "PN-7", 1), ("AB - 7", "PN-7", 1), ("AB-70", "PN-7", 0), ("AB-7", "PN-8", 0)],
)
def test_spellings_of_a_serial_number_stay_apart(linked, serial, model, conflicts):
    other = shaft(2, GOOD, serial=serial, design=shaft_design(model=model))
    found = linked(shaft(1, BAD, serial="AB-07"), other)
    assert sorted(part.latest_disposition for part in found.parts) == ["FAIL", "PASS"]
    assert [len(part.conflicts) for part in found.parts] == [conflicts] * 2
    assert len(found.column("message", "conflicts")) == conflicts


@pytest.mark.parametrize(
    ("second", "twice", "expected"),
    [
        (record(41, None), False, ["S1 FAIL FAIL"]),
        (record(41, None), True, ["None PASS PASS", "S1 FAIL FAIL"]),
        (record(41, None, lot="L1"), False, ["None PASS PASS", "S1 FAIL FAIL"]),
        (record(41, None, "FAIL"), False, ["None FAIL FAIL", "S1 FAIL FAIL"]),
    ],
    ids=["empty", "measured twice", "has a lot", "failed"],
)
def test_an_empty_component_is_no_part(linked, second, twice, expected):
    taken = inspection(30, [40, 41], [BAD, GOOD] if twice else [BAD])
    taken = taken.replace("ItemId>301", "ItemId>300")
    found = linked(file_of(1, shaft_design(), [BAD], [taken], [record(40, "S1", "FAIL"), second]))
    assert found.fates == expected
    assert len(found.column("record", "measurements")) == (len(expected) == 1)


@pytest.mark.parametrize(
    ("others", "count"),
    [
        ([replace(GOOD, name="Bohrung")], 1),
        ([replace(GOOD, tolerance=0.1)], 1),
        ([Size(6, None, 6)], 1),
        ([Size(6, "Cross hole", 6)], 2),
        ([Size(6, "Cross hole", 6), Size(6, None, 6), replace(GOOD, name="Bohrung")], 2),
        ([Size(6, "Cross hole", 6), Size(9, None, 9)], 3),
    ],
)
def test_another_name_with_other_limits_is_another_characteristic(linked, others, count):
    found = linked(*(shaft(n, size) for n, size in enumerate([GOOD, *others], 1)))
    assert len(found.column("DISTINCT characteristic", "items")) == count


@pytest.mark.parametrize(("value", "counted"), [(20.01, [True]), (20.02, [False, True])])
@pytest.mark.parametrize("serial", ["S1", None])
def test_a_copy_with_no_serial_number_is_known_by_its_values(linked, serial, value, counted):
    copy = shaft(2, Size(value), serial=None, own=77)
    found = linked(shaft(1, GOOD, serial=serial, own=77), copy)
    assert found.column("counts_in_yield", "parts") == counted


def test_results_of_different_parts_are_no_copies_whatever_their_qpid(linked):
    serials = ("S1", "S2", "S2", None)
    found = linked(*(shaft(n, GOOD, serial=s, own=77) for n, s in enumerate(serials, 1)))
    assert found.column("copies", "inspections") == [2, 2]
