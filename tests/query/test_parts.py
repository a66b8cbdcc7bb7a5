"""Which records are one part, what each inspection found of it, and what clears a failure."""

from dataclasses import astuple
from pathlib import Path

import pytest

from qifkg.query.inspection_copies import read_inspections
from qifkg.query.parts import parts_of, read_parts
from qifkg.query.plant_aliases import Aliases
from qifkg.query.rows import rows
from qifkg.statistics.part_yields import part_yields
from qifkg.store.index.select_rows import text_rows
from tests.audit.cases import rows_of
from tests.documents import document, link, listed, write
from tests.memory_index import indexed
from tests.part_files import product, results_file, taken
from tests.query.engines import Engines, pick

CASES = Path(__file__).parents[1] / "cases"
GOOD, BAD = taken("PASS"), taken("FAIL")


@pytest.fixture
def index_of(tmp_path):
    return lambda *texts: indexed(*write(tmp_path, **dict(zip("abcd", texts, strict=False))))


def fates(index):
    """Each part's dispositions and the yields, on which the tables and the graph must agree."""
    parts = read_parts(index)
    asked = [row for row in rows(index, "part-yield") if row["parts"] != "0"]
    assert sorted((astuple(y)[:-1] for y in part_yields(parts, Aliases())), key=str) == sorted(
        (
            (
                *map(row.get, ("plant", "part", "model")),
                int(row["parts"]),
                float(row["first_pass_yield"]),
                float(row["final_yield"]),
                int(row["undecided"]),
            )
            for row in asked
        ),
        key=str,
    )
    listed = {(r.get("serial"), r.get("part"), r.get("model")) for r in rows(index, "parts")}
    assert listed == {(part.serial, part.name, part.model) for part in parts}
    for part in parts:
        assert parts_of(index, part.records[:1]) == {part.records[0]: part}
    return [f"{p.serial} {p.first_disposition} {p.latest_disposition}" for p in parts]


def messages(index, rule):
    return sorted(row.get("undecided") or row["message"] for row in rows_of(index, rule))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "expected"),
    [("rework", ("A", "Bracket", 2, 0.5, 1.0)), ("batch.qif", ("A", "Bracket", 10, 0.9, 0.9))],
)
def test_yields_of_the_cases(case, expected):
    found = Engines(indexed(CASES / "parts" / case)).ask("part-yield")
    assert pick(found, "plant part parts first_pass_yield final_yield") == [expected]


@pytest.mark.slow
def test_each_part_of_a_batch_has_its_own_verdict():
    engines = Engines(indexed(CASES / "parts/batch.qif"))
    assert fates(indexed(CASES / "parts/batch.qif")) == [
        "B0 FAIL FAIL",
        *(f"B{n} PASS PASS" for n in range(1, 10)),
    ]
    record = engines.ask("part-record", serial="B3")
    assert pick(record, "inspection_status verdict value") == [("FAIL", "PASS", "10.03")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "parts", "found"),
    [
        ("rework", ["SN1 FAIL PASS", "SN2 PASS PASS"], []),
        ("pass-then-fail", ["SN9 PASS FAIL", "SN10 FAIL FAIL"], ["the part passed, but Bore"] * 2),
        ("rework-status.qif", ["RW REWORK REWORK"], ["the inspection passed, but BAD REWORK"]),
    ],
)
def test_passed_with_failure_in_the_cases(case, parts, found):
    index = indexed(CASES / "parts" / case)
    assert fates(index) == parts
    assert messages(index, "passed-with-failure") == [f"{each} (1) failed" for each in found]
    assert messages(index, "unmeasured-characteristic") == []


@pytest.mark.slow
def test_what_was_not_analyzed_was_not_measured(index_of):
    engines = Engines(indexed(CASES / "parts/not-analyzed.qif"))
    assert pick(engines.ask("planned-vs-measured", serial="NA1"), "measured") == [0, 0]
    index = indexed(CASES / "parts/not-analyzed.qif")
    assert len(messages(index, "unmeasured-characteristic")) == 2
    valued = results_file(1, "PASS", GOOD, taken("NOT_ANALYZED", 2, value="10.02"))
    assert messages(index_of(valued), "unmeasured-characteristic") == []


def test_with_no_assembly_path_the_product_is_the_only_one():
    (part,) = read_parts(indexed(CASES / "parts/no-assembly-path.qif"))
    assert (part.model, part.name, part.revisions) == ("P-100", "Cap", ("B",))


@pytest.mark.parametrize(
    ("root", "model"), [("<RootPart><Id>3</Id></RootPart>", "PN-2"), ("", None)]
)
def test_of_several_products_it_is_the_root(index_of, root, model):
    second = f'<Part id="3"><ModelNumber>PN-2</ModelNumber></Part></PartSet>{root}'
    design = product().replace("</PartSet>", second)
    (part,) = read_parts(index_of(results_file(1, "PASS", GOOD, design=design)))
    assert part.model == model


def test_a_file_with_no_product_has_that_of_the_file_it_cites(index_of):
    citing = results_file(2, "PASS", GOOD, design=listed("ExternalQIFReferences", link(1, 1)))
    (part,) = read_parts(index_of(document(product()), citing))
    assert part.model == "PN-1"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        (product(uuid=5, version="A"), product(uuid=6, version="B"), 1),
        (product(uuid=5), product(model="pn-1"), 1),
        (product(uuid=5), product(model=None, name=None, uuid=5), 1),
        (product(), product(model=None), 1),
        (product(), "", 1),
        ("", "", 1),
        (product(), product(model="PN-2"), 2),
        (product(model=None, uuid=5), product(model=None, uuid=6), 2),
        (product(), product(model=None, name="Cover"), 2),
    ],
)
def test_records_of_one_product_and_serial_number_are_one_part(index_of, first, second, count):
    failed = results_file(1, "FAIL", BAD, design=first)
    found = fates(index_of(failed, results_file(2, "PASS", GOOD, day=2, design=second)))
    assert sorted(found) == (["SN-1 FAIL PASS"], ["SN-1 FAIL FAIL", "SN-1 PASS PASS"])[count - 1]


def test_a_record_with_no_product_stays_apart_if_it_fits_two_parts_or_none(index_of):
    files = [results_file(n, "FAIL", BAD, design=product(f"PN-{n}")) for n in (1, 2)]
    vague = results_file(3, "PASS", GOOD, day=2, design="")
    assert sorted(fates(index_of(*files, vague))) == [*["SN-1 FAIL FAIL"] * 2, "SN-1 PASS PASS"]
    foreign = results_file(3, "PASS", GOOD, day=2, design="", listing=("1", "7"))
    assert sorted(fates(index_of(files[0], foreign))) == ["SN-1 FAIL FAIL", "SN-1 PASS PASS"]


@pytest.mark.slow
def test_a_parts_record_has_the_files_that_name_no_product(tmp_path):
    files = {"a": results_file(1, "FAIL", BAD), "b": results_file(2, "PASS", GOOD, design="")}
    ask = Engines(indexed(*write(tmp_path, **files))).ask
    found = ask("part-record", serial="SN-1", product="PN-1")
    assert pick(found, "part file") == [("Bracket", "a.qif"), ("Bracket", "b.qif")]
    assert ask("part-record", serial="SN-1", product="PN-2") == []


@pytest.mark.parametrize("parts", [[(None, "PASS")], []], ids=["no serial", "no part"])
def test_a_part_with_no_serial_number_is_known_only_by_its_inspection(index_of, parts):
    files = [results_file(n, "PASS", GOOD, parts=parts, own=max(n, 2) + 70) for n in (1, 2, 3)]
    assert fates(index_of(*files)) == ["None PASS PASS"] * 2


@pytest.mark.parametrize(
    ("again", "latest"),
    [
        (results_file(2, "PASS", GOOD, day=6), "PASS"),
        (results_file(2, "PASS", taken("PASS", 2), day=6, listing=("2", "1")), "PASS"),
        (results_file(2, "PASS", taken("PASS", 2), day=6), "FAIL"),
        (results_file(2, "PASS", GOOD, day=4), "FAIL"),
        (results_file(2, "PASS", GOOD, day=None), "FAIL"),
        (results_file(2, "PASS", GOOD, day=6, own=77), "FAIL"),
        (results_file(2, "PASS", taken("NOT_ANALYZED"), day=6), "FAIL"),
        (results_file(2, "REWORK", taken("REWORK"), day=6), "FAIL"),
    ],
    ids=["pass", "other id", "other item", "earlier", "no time", "copy", "no value", "rework"],
)
def test_only_a_later_pass_of_the_same_characteristic_clears_a_failure(index_of, again, latest):
    failed = results_file(1, "FAIL", BAD, day=5, own=77, parts=[("SN-1", "PASS")])
    index = index_of(failed, again)
    assert [fate.split()[-1] for fate in fates(index)] == [latest]
    assert (
        "the part passed, but Diameter (1) failed" in messages(index, "passed-with-failure")
    ) == (latest == "FAIL")


@pytest.mark.parametrize(("day", "count"), [(6, 1), (4, 0)])
def test_a_part_that_a_later_file_passes_with_its_failure_uncleared(index_of, day, count):
    other = results_file(2, "PASS", taken("PASS", 2), day=day)
    index = index_of(results_file(1, "FAIL", BAD, day=5), other)
    assert len(messages(index, "passed-with-failure")) == count


@pytest.mark.parametrize(("item", "latest"), [(1, "PASS"), (2, "FAIL")])
def test_one_hole_does_not_clear_another_of_its_balloon(index_of, item, latest):
    holes = ("1 Left", "1 Right")
    again = results_file(2, "PASS", taken("PASS", item), day=2, listing=holes)
    assert fates(index_of(results_file(1, "FAIL", BAD, listing=holes), again)) == [
        f"SN-1 FAIL {latest}"
    ]


def test_a_failure_with_no_failed_measurement_is_cleared_by_a_later_inspection(index_of):
    index = index_of(results_file(1, "FAIL"), results_file(2, "PASS", GOOD, day=2))
    assert fates(index) == ["SN-1 FAIL PASS"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("measurements", "statuses", "expected"),
    [
        ([taken("FAIL", on=1), taken("PASS", on=2)], ("UNKNOWN", "UNKNOWN"), ("FAIL", "PASS")),
        ([taken("PASS", on=1), taken("PASS", on=2)], ("FAIL", "PASS"), ("FAIL", "PASS")),
        ([taken("PASS", on=1), taken("PASS", on=2)], ("FAIL", "UNKNOWN"), ("FAIL", "PASS")),
        ([taken("PASS", on=1), taken("PASS", on=2)], ("UNKNOWN",) * 2, ("UNKNOWN",) * 2),
        ([BAD, taken("PASS", 2, on=2)], ("UNKNOWN", "UNKNOWN"), ("UNKNOWN", "UNKNOWN")),
        # B says PASS despite a failure of its own, so A's PASS does not say whose the other is.
        ([BAD, taken("FAIL", 2, on=2)], ("PASS", "PASS"), ("UNKNOWN", "FAIL")),
        ([BAD, taken("FAIL", 2, on=2)], ("PASS", "FAIL"), ("PASS", "FAIL")),
    ],
)
def test_verdicts_in_a_batch_that_failed(index_of, measurements, statuses, expected):
    parts = list(zip("AB", statuses, strict=True))
    found = fates(index_of(results_file(1, "FAIL", *measurements, parts=parts)))
    assert found == [f"{serial} {v} {v}" for serial, v in zip("AB", expected, strict=True)]


@pytest.mark.parametrize(
    ("first", "count"), [(taken("PASS", 2, on=2), 0), (taken("PASS", on=2), 2)]
)
def test_a_batch_need_not_measure_again_what_other_files_did(index_of, first, count):
    parts = [("A", "PASS"), ("B", "PASS")]
    whole = [taken("PASS", on=1), taken("PASS", 2, on=1), first]
    again = [taken("PASS", on=1), taken("PASS", on=2)]
    files = [results_file(n, "PASS", *m, parts=parts, day=n) for n, m in ((1, whole), (2, again))]
    assert len(messages(index_of(*files), "unmeasured-characteristic")) == count


@pytest.mark.parametrize("order", [1, -1])
def test_the_copy_that_counts_is_one_that_failed(index_of, order):
    copies = [
        results_file(1, "PASS", GOOD, own=77),
        results_file(2, "FAIL", BAD, own=77, plant=None),
    ]
    index = index_of(*copies[::order])
    (inspection,) = read_inspections(index, Aliases())
    assert (inspection.status, inspection.plant) == ("FAIL", "North")
    assert inspection.file == ("b.qif" if order == 1 else "a.qif")
    assert [(r["plant"], r["inspections"], r["failed"]) for r in rows(index, "yield")] == [
        ("North", "1", "1")
    ]


@pytest.mark.parametrize(
    ("first", "second", "listing", "joined"),
    [
        (product(), product(), ("1", "9"), {"product": 3}),
        (product(), product("PN-2"), ("1", "2"), {"product": 4}),
        ("", "", ("2", "1"), {"item list": 2}),
        ("", "", ("1", "9"), {"item list": 4}),
    ],
)
def test_the_same_characteristic_in_files_with_no_uuids(index_of, first, second, listing, joined):
    files = (
        results_file(1, "PASS", GOOD, design=first),
        results_file(2, "PASS", GOOD, design=second, listing=listing),
    )
    query = """PREFIX kg: <https://w3id.org/qifkg/core#> SELECT ?by (COUNT(DISTINCT ?key) AS ?n)
        { ?item kg:characteristic ?key ; kg:joinedBy ?by } GROUP BY ?by"""
    assert {row["by"]: int(row["n"]) for row in text_rows(index_of(*files), query)} == joined


GROUP = (CASES / "recall/group-feature.qif").read_text(encoding="utf-8")
#: SEAT holds P2, and holds P1 through a group of its own.
NESTED = GROUP.replace("<Id>21</Id>", "<Id>24</Id>").replace(
    "</FeatureNominals>",
    '<GroupFeatureNominal id="24"><FeatureDefinitionId>11</FeatureDefinitionId>'
    '<FeatureNominalIds n="1"><Id>21</Id></FeatureNominalIds></GroupFeatureNominal>'
    "</FeatureNominals>",
)


@pytest.mark.slow
@pytest.mark.parametrize("text", [GROUP, NESTED], ids=["flat", "nested"])
def test_features_are_followed_through_groups_and_pairs(tmp_path, text):
    ask = Engines(indexed(*write(tmp_path, a=text))).ask
    for feature, ids in (("P1", 2), ("facea", 2), ("P2", 3), ("SEAT", 3)):
        assert pick(ask("feature-measurements", feature=feature), "id") == [501, 502, 503][:ids]
    for start in (21, 31):
        found = ask("dependent-measurements", file="a.qif", id=start)
        assert pick(found, "measurement_id") == [501, 502]


@pytest.mark.slow
def test_a_measurement_that_names_its_hole_is_not_about_the_others(tmp_path):
    holes = [
        taken("PASS", feature=1),
        taken("FAIL", feature=2),
        taken("PASS"),
        taken("PASS", feature=3),
    ]
    ask = Engines(indexed(*write(tmp_path, a=results_file(1, "FAIL", *holes, holes=True)))).ask
    for feature, ids in (("H1", [201, 203, 204]), ("H2", [202, 203, 204]), ("oddname", [204])):
        assert pick(ask("feature-measurements", feature=feature), "id") == ids
    for start in (52, 62):
        assert pick(ask("dependent-measurements", file="a.qif", id=start), "measurement_id") == [
            202,
            203,
            204,
        ]


@pytest.mark.parametrize(("model", "count"), [("Part Number 2", 2), ("N/A", 2), ("PN-1", 1)])
def test_a_placeholder_for_a_model_number_leaves_it_to_the_drawing(index_of, model, count):
    def drawn(number, name):
        drawing = f'<PrintedDrawing id="5"><Name>{name}</Name></PrintedDrawing>'
        defined = f'<DefinitionExternal id="6" n="1">{drawing}</DefinitionExternal></Part>'
        return results_file(
            number, "PASS", GOOD, design=product(model, None).replace("</Part>", defined)
        )

    index = index_of(drawn(1, "cover"), drawn(2, "plate"), drawn(3, "Plate"))
    assert len(read_parts(index)) == count
    keys = "SELECT DISTINCT ?key { ?item <https://w3id.org/qifkg/core#characteristic> ?key }"
    assert len(list(text_rows(index, keys))) == 2 * count
