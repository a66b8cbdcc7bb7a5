"""What each part was built into."""

import re

import pytest

from tests.linking.reports import build, file_of, gearbox_design, inspection, record

G1, G2 = record(40, "G1", path=80), record(42, "G2", path=80)
S1, S2 = record(41, "S1", path=81), record(43, "S2", path=81)
IN_DOUBT = [f"{shaft} possible {box}" for shaft in ("S1", "S2") for box in ("G1", "G2")]


@pytest.mark.parametrize(
    ("sets", "named", "expected"),
    [
        ([[G1, S1], [G2, S2]], [[40], [42]], ["S1 certain G1", "S2 certain G2"]),
        ([[G1, S1, G2, S2]], [[40, 43], [42, 41]], ["S1 certain G2", "S2 certain G1"]),
        ([[G1, S1, G2, S2]], [[40], [42]], IN_DOUBT),
        ([[G1], [S1]], [[40, 41]], ["S1 certain G1"]),
        ([[G1], [S1]], [[40]], ["S1 possible G1"]),
        ([[G1, S1], [S2]], [[40]], ["S1 certain G1"]),
        ([[G1, S1, S2]], [[40, 41]], ["S1 certain G1", "S2 possible G1"]),
        ([[record(40, "G1"), S1]], [], ["S1 certain G1"]),
        ([[record(40, "G1"), G2]], [], []),
    ],
)
def test_a_part_is_in_the_assembly_of_its_set_or_its_results(linked, sets, named, expected):
    inspections = [inspection(30 + n, records) for n, records in enumerate(named)]
    assert linked(file_of(1, gearbox_design(), (), inspections, *sets)).placements == expected


@pytest.mark.parametrize(
    ("later", "expected", "conflicts"),
    [
        ([build(2, "G1", "S2")], ["S1 removed G1", "S2 certain G1"], 0),
        ([build(2, "G1", "S2", day=1)], ["S1 certain G1", "S2 certain G1"], 0),
        ([build(2, "G1", None, "S2")], ["S1 certain G1", "S2 certain G1"], 0),
        ([build(2, "G1", "S2", "S1")], ["S1 certain G1", "S2 certain G1"], 0),
        ([build(2, "G1")], ["S1 certain G1"], 0),
        ([build(2, "G1", "S2"), build(3, "G1", "S1")], ["S1 certain G1", "S2 removed G1"], 0),
        ([build(2, "G2", "S1")], ["S1 certain G1", "S1 certain G2"], 1),
        (
            [build(2, "G1", "S2"), build(3, "G2", "S1")],
            ["S1 certain G2", "S1 removed G1", "S2 certain G1"],
            0,
        ),
    ],
)
def test_only_another_part_in_its_place_removes_a_part(linked, later, expected, conflicts):
    found = linked(build(1, "G1", "S1"), *later)
    assert found.placements == expected
    assert len(found.column("message", "conflicts")) == conflicts


def test_the_supplier_of_an_assembly_is_not_that_of_its_components(linked):
    taken = inspection(30, [40, 41], supplier="V9")
    found = linked(file_of(1, gearbox_design(), (), [taken], [G1, S1]))
    assert [(part.serial, part.suppliers) for part in found.parts] == [("G1", ("V9",)), ("S1", ())]


@pytest.mark.parametrize("label", ["", ' label="Shaft"'])
def test_a_record_that_shows_one_of_two_like_places_removes_neither_part(linked, label):
    repair = build(2, "G1", "S3").replace("<Id>72</Id>", "", 1)
    files = (build(1, "G1", "S1", "S2"), repair)
    found = linked(*(re.sub(r'(<Component id="7[12]")', rf"\1{label}", each) for each in files))
    assert found.placements == [f"S{n} certain G1" for n in (1, 2, 3)]


def test_an_assembly_of_another_lot_may_be_another_assembly(linked):
    def built(day, lot, shaft):
        records = [record(40, "G1", lot=lot, path=80), shaft]
        return file_of(day, gearbox_design(), (), [inspection(30, [40], day=day)], records)

    assert linked(built(1, "A", S1), built(2, "B", S2)).placements[0] == "S1 possible G1"
