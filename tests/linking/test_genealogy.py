"""What each part was built into."""

import re

import pytest

from tests.documents import listed
from tests.linking.reports import (
    BAD,
    GOOD,
    build,
    file_of,
    gearbox_design,
    inspection,
    record,
    shaft,
)
from tests.part_files import leaves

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
    def built(day, lot, held):
        records = [record(40, "G1", lot=lot, path=80), held]
        return file_of(day, gearbox_design(), (), [inspection(30, [40], day=day)], records)

    assert linked(built(1, "A", S1), built(2, "B", S2)).placements[0] == "S1 possible G1"


@pytest.mark.parametrize("is_real", [False, True])
def test_a_build_record_may_have_copied_a_serial_number_that_was_corrected(linked, is_real):
    corrected = shaft(1, BAD, serial="S7"), shaft(2, BAD, day=1, earlier=[1])
    found = linked(*corrected, build(3, "G1", "S7"), *[shaft(4, GOOD, serial="S7")] * is_real)
    assert found.placements == ["S1 possible G1"] * (not is_real) + ["S7 certain G1"]
    assert len(found.column("message", "conflicts")) == (not is_real)


def test_a_record_that_skips_a_subassembly_puts_its_part_possibly_there(linked):
    inside = listed("ComponentIds", leaves(Id=70))
    engine = f'<Assembly id="4">{leaves(ModelNumber="EN-1")}{inside}</Assembly>'
    design = gearbox_design().replace("</AssemblySet>", engine + "</AssemblySet>")
    design = design.replace(leaves(RootComponent=leaves(Id=70)), leaves(RootAssembly=leaves(Id=4)))
    built = file_of(1, design, (), [inspection(30, [39])], [record(39, "E1"), G1])
    served = file_of(2, design, (), [inspection(30, [39], day=2)], [record(39, "E1"), S1])
    assert linked(built, served).placements == ["G1 certain E1", "S1 certain E1", "S1 possible G1"]


def test_a_corrected_place_is_reported(linked):
    found = linked(build(1, "G1", "S1"), build(2, "G1", None, "S1", day=1, earlier=[1]))
    (message,) = found.column("message", "corrections")
    assert message.endswith("the place model pn-7 1 of 2 became model pn-7 2 of 2")
