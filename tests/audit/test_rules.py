import pytest

from tests.audit.cases import (
    device,
    ids,
    inspection,
    items,
    judged,
    leaf,
    measure,
    outcomes,
    plan,
    trace,
)
from tests.documents import MM, characteristics, document, listed, measurement, qpid, results, units

pytestmark = pytest.mark.usefixtures("core_ontology_only")

SLOT = "Slot (2) is planned and was not measured"
PARTIAL = leaf("PartialInspection", leaf("BaselineProductNumber", "1"))
IF = leaf("IfActionGroup", leaf("If", '<ConstantIsTrue val="true"/>' + measure(14)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("steps", "first", "expected"),
    [
        (None, "", [SLOT]),
        (["<MeasureEvaluateAll/>"], "", [SLOT]),
        ([measure(13)], "", []),
        ([measure(13), IF], "", ["undecided: a conditional step of the plan"]),
        ([measure(13, 14), "<Halt/>"], "", ["undecided: a conditional step of the plan"]),
        (None, PARTIAL, ["undecided: a partial inspection"]),
        (None, leaf("InspectionMode", "FAI_Partial"), ["undecided: a partial inspection"]),
    ],
)
def test_what_a_plan_requires(tmp_path, steps, first, expected):
    files = {"plan": plan(steps=steps), "a": inspection(2, first=first)}
    assert outcomes(tmp_path, "unmeasured-characteristic", **files) == expected


@pytest.mark.parametrize(("serial", "count"), [("SN-1", 0), ("SN-2", 2)])
def test_two_inspections_of_one_part_complete_each_other(tmp_path, serial, count):
    files = {"plan": plan(), "a": inspection(2), "b": inspection(3, [14], serials=[serial])}
    assert len(outcomes(tmp_path, "unmeasured-characteristic", **files)) == count


@pytest.mark.parametrize(
    ("uuids", "name", "expected"),
    [
        (True, "Hole", [SLOT]),
        (False, "Bore", [SLOT]),
        (False, "Hole", ["undecided: no UUID ties the plan's item to the measured ones"] * 2),
    ],
)
def test_results_with_their_own_copies_of_the_items(tmp_path, uuids, name, expected):
    copied = items(uuids=uuids).replace("Bore", name)
    own = document(units(MM) + copied + results(before=trace(plan=101)), 2)
    assert (
        outcomes(tmp_path, "unmeasured-characteristic", plan=plan(uuids=uuids), a=own) == expected
    )


def test_without_a_plan_the_items_are_the_plan(tmp_path):
    alone = document(units(MM) + items(uuids=False) + results())
    assert outcomes(tmp_path, "unmeasured-characteristic", a=alone) == [SLOT]


def test_a_plan_that_is_not_in_the_store_is_said_to_be_unchecked(tmp_path):
    assert outcomes(tmp_path, "unmeasured-characteristic", a=inspection(2, plan=101)) == [
        "undecided: the plan or its items are not in the store"
    ]
    assert outcomes(tmp_path, "unresolved-citation", a=inspection(2, plan=101)) == [
        f"the plan {qpid(101)} is cited and is not in the store"
    ]
    assert outcomes(tmp_path, "missing-plan", a=inspection(2)) == []


def test_each_of_several_parts_in_one_results_is_due(tmp_path):
    taken = [
        measurement(21 + n, item=item, more=leaf("ActualComponentId", part))
        for n, (item, part) in enumerate([(13, 31), (14, 31), (13, 32)])
    ]
    both = document(units(MM) + items() + results(*taken, serials=("A", "B")))
    assert outcomes(tmp_path, "unmeasured-characteristic", a=both) == [SLOT + " on B"]


OLD, NEW = ("2024-01-01", "2025-01-01"), ("2025-02-01", "2026-02-01")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("own", "elsewhere", "time", "expected"),
    [
        (device(OLD), "", "2025-01-01", None),
        (device(OLD), "", "2025-03-01", "the last expired on 2025-01-01"),
        (device(OLD, serial=None), "", "2025-03-01", "the last expired on 2025-01-01"),
        (device(OLD, NEW), "", "2025-01-15", "the last expired on 2025-01-01"),
        (device(NEW), "", "2025-01-15", "the first on record is later"),
        (device(OLD), device(NEW), "2025-03-01", None),
        (device(), device(OLD), "2025-03-01", "the last expired on 2025-01-01"),
        (device(OLD), device(NEW, serial="CMM-2"), "2025-03-01", "the last expired"),
        (device(OLD), device(NEW, maker="Other"), "2025-03-01", "the last expired"),
        (device(OLD, serial=None), device(NEW, serial=None), "2025-03-01", "the last expired"),
        (device(), "", "2025-03-01", "undecided: no calibration"),
        (device(OLD), "", None, "undecided: no time"),
    ],
)
def test_calibrations(tmp_path, own, elsewhere, time, expected):
    used = measurement(more=ids("MeasurementDeviceIds", 9))
    a = document(own + characteristics() + results(used, before=trace(time=time)))
    found = outcomes(tmp_path, "calibration-expired", a=a, b=document(elsewhere, 2))
    assert [expected in each for each in found] == ([True] if expected else [])


def test_a_calibration_that_ends_during_an_inspection(tmp_path):
    late = leaf("TimeStamp", "2025-01-01T12:30:00+02:00") + ids("MeasurementDeviceIds", 9)
    body = results(measurement(more=late), before=trace(time="2024-12-31"))
    assert len(outcomes(tmp_path, "calibration-expired", a=document(device(OLD) + body))) == 1


@pytest.mark.parametrize(
    ("made", "expected"),
    [
        ({"time": "2025-05-31"}, []),
        ({"time": "2025-06-02"}, ["inspected on 2025-06-02"]),
        ({"time": "2025-06-02", "of": 9, "plan": 101}, ["inspected on 2025-06-02"]),
        ({"time": "2025-06-02", "of": 2}, []),
        ({"time": "2025-06-02", "plan": 102}, []),
        ({}, ["undecided: no time for "]),
    ],
)
def test_superseded_plans(tmp_path, made, expected):
    plans = {"old": plan(), "new": plan(2, after=1, created="2025-06-01")}
    found = outcomes(tmp_path, "superseded-plan", a=inspection(3, **made), **plans)
    assert [each[:23] for each in found] == expected


def test_results_written_into_a_copy_of_the_plan_do_not_supersede_it(tmp_path):
    copy = plan(2, after=1).replace("</QIFDocument>", results() + "</QIFDocument>")
    files = {"old": plan(), "copy": copy, "a": inspection(3, time="2025-06-02")}
    assert outcomes(tmp_path, "superseded-plan", **files) == []


@pytest.mark.parametrize(
    ("second", "plant", "count"),
    [
        ({"upper": "0.2"}, "South", 1),
        ({"upper": "0.10"}, "South", 0),
        ({"upper": "0.2"}, "North", 0),
        ({"upper": "0.2", "after": 1}, "South", 0),
        ({"upper": "0.2", "uuids": False}, "South", 0),
    ],
)
def test_limits_at_two_plants(tmp_path, second, plant, count):
    files = {"one": plan(), "two": plan(2, **second), "a": inspection(3, plant="North")}
    found = outcomes(tmp_path, "limits-differ", b=inspection(4, of=2, plant=plant), **files)
    message = "Bore (1) has the limits 9.9 to 10.2 mm at South, and different limits at North"
    assert found == [message] * count


def copy_of_results(number, first_id=21, value="10.05", serial="SN-1"):
    body = results(measurement(first_id, value), serials=[serial], before=trace(own=77))
    return document(units(MM) + characteristics() + body, number)


@pytest.mark.parametrize(
    ("second", "count"),
    [
        (copy_of_results(2), 0),
        (copy_of_results(2, 55).replace('"31"', '"66"').replace(">31<", ">66<"), 0),
        (copy_of_results(2).replace(qpid(77), qpid(77).upper()), 0),
        (copy_of_results(2).replace(characteristics(), ""), 0),
        (copy_of_results(2, value="10.06"), 1),
        (copy_of_results(2, serial="SN-2"), 1),
        (copy_of_results(2, value="10.06", serial="SN-2"), 1),
    ],
    ids=["same", "other ids", "letter case", "open link", "value", "part", "both"],
)
def test_one_qpid_on_two_sections(tmp_path, second, count):
    message = f"the QPId {qpid(77)} is also that of a section with different content in a.qif"
    assert outcomes(tmp_path, "qpid-clash", a=copy_of_results(1), b=second) == [message] * count


def test_one_qpid_on_two_plans(tmp_path):
    changed = plan(2, steps=[measure(13)]).replace(qpid(102), qpid(101))
    assert len(outcomes(tmp_path, "qpid-clash", a=plan(), b=changed)) == 1


@pytest.mark.parametrize(("number", "count"), [("NC-7", 0), ("NA", 1), ("", 1)])
def test_nonconformance_numbers(tmp_path, number, count):
    failed = judged("FAIL", "11", more=leaf("NonConformanceDesignator", number))
    assert len(outcomes(tmp_path, "missing-nonconformance", a=document(results(failed)))) == count


def test_a_part_that_passed_in_results_that_failed(tmp_path):
    body = results(judged("FAIL", "11")).replace(
        "<InspectionStatus><InspectionStatusEnum>PASS",
        "<InspectionStatus><InspectionStatusEnum>FAIL",
    )
    found = outcomes(tmp_path, "passed-with-failure", a=document(characteristics() + body))
    assert found == ["the part passed, but Bore failed"]


def test_a_link_to_an_object_that_the_document_lacks(tmp_path):
    found = outcomes(tmp_path, "unresolved-link", plan=plan(), a=inspection(2, [99]))
    assert found == ["plan.qif has no object with the id 99"]


@pytest.mark.slow
# 10.01, 10.02 and 10.06 within 9.9 to 10.1: mean 10.03, deviation 0.0264575 (0.0216025 of a
# population), Pp 1.25988, Ppk 0.88192.
@pytest.mark.parametrize(
    ("figure", "right", "wrong"),
    [
        ("TotalNumber", "3", "5"),
        ("Average", "10.030", "10.032"),
        ("Minimum", "10.01", "9.99"),
        ("Maximum", "10.06", "10.50"),
        ("Range", "0.05", "0.07"),
        ("StandardDeviation", "0.02646", "0.02650"),
        ("StandardDeviation", "0.0216", "0.0213"),
        ("Pp", "1.26", "1.28"),
        ("Ppk", "0.882", "-0.882"),
    ],
)
def test_the_statistics_of_a_study(tmp_path, figure, right, wrong):
    values = [measurement(21 + n, v) for n, v in enumerate(["10.01", "10.02", "10.06", "10.5"])]
    excluded = listed("Exclusions", leaf("Exclusion", leaf("Id", 24)))

    def found(text, listed_ids=(21, 22, 23, 24)):
        stats = leaf("MeasuredIds", ids("Ids", *listed_ids) + excluded)
        stats += leaf("ValueStats", leaf(figure, leaf("Value", text)))
        body = listed("CharacteristicsStats", leaf("DiameterCharacteristicStats", stats))
        study = f'<SimpleStudyResults id="50">{body}</SimpleStudyResults>'
        section = leaf("Statistics", listed("StatisticalStudiesResults", study))
        whole = document(units(MM) + characteristics() + results(*values) + section)
        return outcomes(tmp_path, "study-mismatch", a=whole)

    assert found(right) == []
    (message,) = found(wrong)
    assert message.startswith(f'characteristic "Bore": the study gives {figure} as {wrong}, but')
    assert found(wrong, (21, 99))[0].startswith("undecided: a listed measurement is not")
