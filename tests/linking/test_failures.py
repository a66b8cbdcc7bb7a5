"""Doubt never clears a failure."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from qifkg import Store
from qifkg.linking.retests import may_be_later
from tests.documents import write
from tests.linking.reports import (
    BAD,
    GOOD,
    INCH,
    Size,
    build,
    file_of,
    inspection,
    record,
    shaft,
    shaft_design,
)
from tests.part_files import leaves, march, results_file, taken

CASES = Path(__file__).parents[1] / "cases"
WIDE = replace(BAD, tolerance=0.1)
REVISED = shaft_design(revision="B")
CROSS_HOLE = Size(6, "Cross hole", 6)


@pytest.mark.parametrize(
    ("again", "why"),
    [
        (shaft(2, GOOD), None),
        (shaft(2, replace(GOOD, name="Bohrung")), None),
        (shaft(2, replace(GOOD, tolerance=0.02)), None),
        (shaft(2, replace(GOOD, tolerance=0.1)), None),
        (shaft(2, Size(0.7878, target=0.787402, tolerance=0.001969), unit=INCH), None),
        (shaft(2, Size(0.7878, "DIA_1", 0.7874, 0.002), unit=INCH), None),
        (shaft(2, WIDE, design=REVISED), None),
        (shaft(2, WIDE, design=shaft_design(revision="-")), "does not meet the limits"),
        (shaft(2, GOOD, own=77), "the same QPId"),
        (shaft(2, WIDE), "it does not meet the limits that failed"),
        (shaft(2, WIDE, design=shaft_design(revision=None)), "does not meet the limits"),
        (shaft(2, replace(BAD, says="PASS")), "it is outside its own limits"),
        (shaft(2, replace(CROSS_HOLE, name="Bore")), "does not meet the limits"),
        (shaft(2, replace(CROSS_HOLE, name=None), design=REVISED), "does not meet the limits"),
        (shaft(2, CROSS_HOLE), ""),
        (shaft(2, CROSS_HOLE, design=REVISED), ""),
    ],
)
def test_a_pass_must_meet_the_requirement_that_failed(linked, again, why):
    found = linked(shaft(1, BAD, own=77), again)
    assert found.fates == ["S1 FAIL PASS" if why is None else "S1 FAIL FAIL"]
    reasons = found.column("not_cleared", "part_failures")
    assert [why in each and "f2.qif" in each for each in reasons] == [True] * bool(why)


@pytest.mark.parametrize("respect", ["lot", "supplier"])
@pytest.mark.parametrize(
    ("sides", "latest", "conflicts"),
    [
        (("A", "a"), "PASS", 0),
        (("A", None), "PASS", 0),
        (("A", "N/A"), "PASS", 0),
        (("A", "B"), "FAIL", 1),
        (("A", "B", "A"), "PASS", 1),
        (("A", "B", None), "FAIL", 1),
        (("A", None, "B"), "FAIL", 1),
    ],
)
def test_a_pass_on_one_side_clears_no_failure_on_the_other(
    linked, respect, sides, latest, conflicts
):
    files = (shaft(n, GOOD if n > 1 else BAD, **{respect: s}) for n, s in enumerate(sides, 1))
    (part,) = linked(*files).parts
    assert (part.latest_disposition, len(part.conflicts)) == (latest, conflicts)


@pytest.mark.parametrize(("days", "latest"), [((3, 4), "PASS"), ((1, 1), "FAIL")])
def test_a_second_assembly_casts_no_doubt_on_rework_before_it(linked, days, latest):
    builds = (build(2 + n, f"G{n}", "S1", day=day) for n, day in enumerate(days, 1))
    assert linked(shaft(1, BAD), shaft(2, GOOD), *builds).fates[-1] == f"S1 FAIL {latest}"


def test_each_supplier_answers_for_its_own_side(linked):
    found = linked(shaft(1, BAD, supplier="V1"), shaft(2, GOOD, supplier="V2"))
    said = "supplier || ' ' || latest_disposition"
    assert found.column(said, "part_suppliers") == ["V1 FAIL", "V2 PASS"]


@pytest.mark.parametrize(
    ("first", "again", "latest"),
    [
        (shaft(1, GOOD, says="FAIL"), shaft(2, GOOD), "PASS"),
        (shaft(1, GOOD, says="FAIL"), shaft(2, CROSS_HOLE), "FAIL"),
        (shaft(1, says="FAIL"), shaft(2), "PASS"),
        (shaft(1, says="FAIL"), build(2, "G1", "S1", lists=[41]), "FAIL"),
        (shaft(1, GOOD), build(2, "G1", "S1", says="FAIL"), "FAIL"),
        (build(1, "G1", "S1", says="FAIL"), shaft(2, GOOD), "PASS"),
    ],
)
def test_a_failure_of_no_measurement(linked, first, again, latest):
    assert linked(first, again).parts[-1].latest_disposition == latest


def test_a_second_product_does_not_take_a_failure_away(linked):
    vague = shaft(1, BAD, design=shaft_design(model=None))
    numbered = shaft(2, CROSS_HOLE)
    assert linked(vague, numbered).fates == ["S1 FAIL FAIL"]
    found = linked(vague, numbered, shaft(3, CROSS_HOLE, design=shaft_design(model="PN-8")))
    assert found.fates == ["S1 FAIL FAIL", "S1 UNKNOWN UNKNOWN", "S1 UNKNOWN UNKNOWN"]
    assert all(part.conflicts for part in found.parts)


def test_a_declared_part_number_lets_no_other_product_clear_a_failure(tmp_path, core_ontology_only):
    files = {
        name: shaft(n, size, design=shaft_design(name, model=None))
        for n, name, size in ((1, "Shaft", BAD), (2, "Cover", GOOD))
    }
    store = Store(tmp_path / "store")
    store.ingest(write(tmp_path, **files), validate=False, part_number="PN-7")
    (row,) = store.query("parts")
    assert row["disposition"] == "FAIL"
    assert "the products Shaft (Shaft.qif) and Cover (Cover.qif)" in row["conflict"]


@pytest.mark.parametrize(
    ("earlier", "later"), [("A", "B"), ("Z", "AA"), ("09", "10"), ("NC", "A"), ("-", "1")]
)
def test_an_obsolete_revision_is_no_later_one(earlier, later):
    assert may_be_later(later, earlier)
    assert not may_be_later(earlier, later)
    assert not may_be_later(later, later.lower())


@pytest.mark.parametrize(
    ("names", "again", "latest"),
    [("AB", "B", "PASS"), ("AB", "A", "FAIL"), ("AB", None, "FAIL"), ("BB", "B", "FAIL")],
)
@pytest.mark.parametrize("order", [1, -1])
def test_one_item_of_a_balloon_does_not_clear_another(linked, names, again, latest, order):
    holes = [replace(size, name=name) for size, name in zip((GOOD, BAD), names, strict=True)]
    found = linked(shaft(1, *holes[::order]), shaft(2, replace(GOOD, name=again)))
    assert found.fates == [f"S1 FAIL {latest}"]


@pytest.mark.parametrize(
    ("failed", "again", "lacking"),
    [
        ({"Value": 20.02, "MaxValue": 20.08}, {"MaxValue": 20.03}, None),
        ({"Value": 20.02, "MaxValue": 20.08}, {"Value": 20.02}, "MaxValue"),
        ({"Value": 20.02, "MaxValue": 20.08}, {"MinValue": 19.97}, "MaxValue"),
        ({"Value": 20.07, "MaxValue": 20.08}, {"Value": 20.02}, None),
        ({"Value": 20.08}, {"MaxValue": 20.03, "MinValue": 19.97}, None),
        ({"Value": 20.08}, {"MinValue": 19.97}, "Value"),
        ({"Value": 20.08}, {}, None),
    ],
)
def test_the_reading_that_failed_must_be_taken_again(linked, failed, again, lacking):
    found = linked(
        shaft(1, BAD).replace(leaves(Value=BAD.value), leaves(**failed)),
        shaft(2, GOOD).replace(leaves(Value=GOOD.value), leaves(**again)),
    )
    assert found.fates == ["S1 FAIL FAIL" if lacking else "S1 FAIL PASS"]
    said = [f"the pass in f2.qif: it does not report the {lacking}"]
    assert found.column("not_cleared", "part_failures") == said * bool(lacking)


@pytest.mark.parametrize(("keeps_it", "latest"), [(True, "PASS"), (False, "FAIL")])
def test_a_failed_segment_must_be_measured_again(linked, keeps_it, latest):
    failed = (CASES / "conformance/composite-segment.qif").read_text(encoding="utf-8")
    again = (
        failed.replace("2026-02-03", "2026-02-04").replace("0.83<", "0.01<").replace("FAIL", "PASS")
    )
    again = again.replace("0.91<", "0.01<")
    segment = r"<(SecondCompositeSegmentProfileMeasurement)>.*</\1>"
    assert linked(failed, again if keeps_it else re.sub(segment, "", again)).fates == [
        f"S1 FAIL {latest}"
    ]


def test_a_named_feature_tells_one_item_of_a_balloon_from_the_others(linked):
    def on_hole(number, verdict, listing):
        probed = taken(verdict, len(listing), feature=2)
        return results_file(number, verdict, probed, day=number, listing=listing, holes=True)

    found = linked(on_hole(1, "FAIL", ["1 Holes"]), on_hole(2, "PASS", ["1 Left", "1 Right"]))
    assert found.fates == ["SN-1 FAIL PASS"]


def test_a_failure_in_a_batch_has_the_start_of_its_part(linked):
    own = leaves(Traceability=leaves(InspectionStart=march(5)))
    records = [record(40, "S1"), record(41, "S2", "FAIL").replace("</Status>", "</Status>" + own)]
    batch = inspection(30, [40, 41], [GOOD, BAD], on=[40, 41], day=4)
    found = linked(file_of(1, shaft_design(), [BAD], [batch], records))
    assert found.column("time", "measurements") == [march(4), march(5)]
