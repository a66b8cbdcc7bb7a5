"""Each part has its own interval, from all that bears on it."""

import pytest

from tests.audit.cases import device, ids, leaf, outcomes
from tests.documents import characteristics, document, listed, measurement
from tests.inspections.involvement.scenes import (
    Scene,
    inspection,
    node,
    one_part,
    part,
    results,
    times,
)

LOT = leaf("LotNumber", "L")
MARCH = ("lot", "L", "2026-03-01", "2026-03-31")
OPEN = "the file leaves open whether this was within the period"


def inside(name, tag, body):
    return {"inside": listed(name, node(tag, 50, body))}


def event(time):
    return listed("NotedEvents", node("NotedEvent", 51, leaf("TimeOccurred", time)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("where", "doubt"),
    [
        ({}, "no time is on record"),
        ({"on_results": times("0001-01-01T00:00:00")}, "no time is on record"),
        ({"on_results": times("2026-02-28")}, None),
        ({"on_results": times(end="2026-02-28")}, None),
        ({"on_results": times(end="2026-03-02")}, ""),
        ({"on_results": times(end="2026-04-02")}, "only the end of the inspection is on record"),
        ({"on_results": times("2026-04-02", "2026-02-02")}, ""),
        ({"on_results": times("2026-03-31T24:00:00Z")}, None),
        ({"on_results": times("2026-02-28T20:00:00-05:00")}, ""),
        ({"on_results": times("2026-03-31T23:00:00-05:00")}, ""),
        ({"on_results": times("2026-04-01T00:00:00-05:00")}, None),
        ({"on_results": times("2026-02-28") + event("2026-03-01T01:00:00Z")}, OPEN),
        ({"on_results": event("2025-01-01T01:00:00Z")}, "no time is on record"),
        (
            inside(
                "MeasuredFeatures",
                "CircleFeatureMeasurement",
                leaf("TimeStamp", "2026-03-05T00:00:00"),
            ),
            "",
        ),
        (
            inside(
                "MeasuredPointSets",
                "MeasuredPointSet",
                leaf("TimeStamps", "2026-02-28T23:59:59Z\n2026-03-01T00:00:00Z"),
            ),
            "",
        ),
    ],
)
def test_the_times_of_one_part(tmp_path, where, doubt):
    scene = Scene.of(tmp_path, a=one_part(on_part=LOT, **where))
    assert scene.doubts(*MARCH) == ({} if doubt is None else {"A": doubt})
    assert scene.doubts("lot", "L") == {"A": ""}


def test_a_moment_is_compared_in_utc(tmp_path):
    scene = Scene.of(tmp_path, a=one_part(on_part=LOT + times("2026-03-01T07:00:00+09:00")))
    assert scene.doubts("lot", "L", "2026-03-01T00:00") == {}
    assert scene.doubts("lot", "L", "2026-02-28T22:00") == {"A": ""}


def test_the_times_of_a_set_fill_only_what_a_part_leaves_open(tmp_path):
    stamped = measurement(more=leaf("TimeStamp", "2026-02-03T10:00:00Z"))
    inspections = [
        inspection(20, [31], traceability=times("2026-02-01", "2026-02-02")),
        inspection(22, [32], traceability=times("2026-02-01")),
        inspection(23, [33], stamped),
        inspection(24, [34]),
    ]
    parts = [part(n, serial, LOT) for n, serial in enumerate("ABCD", 31)]
    body = results(inspections, parts, times("2026-02-01", "2026-04-30"))
    assert Scene.of(tmp_path, a=document(body)).doubts(*MARCH) == {"B": OPEN, "D": ""}


def test_each_inspection_of_a_part_has_its_own_interval_and_device(tmp_path):
    used = measurement(more=ids("MeasurementDeviceIds", 9))
    first = inspection(20, [31], used, traceability=times("2026-02-01"))
    second = inspection(22, [31], traceability=times("2026-04-01"))
    scene = Scene.of(
        tmp_path, a=document(device() + results([first, second], [part(31, "A", LOT)]))
    )
    assert scene.doubts(*MARCH) == {}
    assert scene.doubts("device", "CMM-1", None, "2026-03-01") == {"A": ""}
    later = scene.recall("device", "CMM-1", "2026-03-01")
    assert (later.parts, len(later.caveats.not_ruled_out)) == ((), 1)


JANUARY = ("2026-01-01", "2026-02-01")


@pytest.mark.parametrize(
    ("periods", "expected"),
    [
        ([JANUARY], ["all of 2026-01-20 10:00 to 2026-02-20 10:00; one expired on 2026-02-01"]),
        ([JANUARY, ("2026-02-01", "2027-01-01")], []),
        ([JANUARY, ("2026-02-10", "2027-01-01")], ["one expired on 2026-02-01"]),
    ],
)
def test_calibrations_must_cover_the_whole_interval(tmp_path, periods, expected):
    traced = ids("MeasurementDeviceIds", 9) + times("2026-01-20", "2026-02-20")
    found = outcomes(tmp_path, "calibration-expired", a=one_part(device(*periods), on_part=traced))
    assert len(found) == len(expected)
    assert all(end in message for end, message in zip(expected, found, strict=True))


def test_a_lapsed_device_that_was_only_listed_is_undecided(tmp_path):
    listing = one_part(device(JANUARY) + characteristics(), on_results=times("2026-03-01"))
    assert outcomes(tmp_path, "calibration-expired", a=listing) == [
        "undecided: a device may have been used when no calibration covered it"
    ]
