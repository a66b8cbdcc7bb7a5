import csv
import json
import re
import zipfile

import pytest

from qifkg import QifkgError, Store, validate, verify_bag
from qifkg.mapping.declarations import declaring
from qifkg.store.declaring import adopted_events
from qifkg.store.ingest import Choices
from qifkg.store.reader import open_catalog
from qifkg.store.record.folder import StoreFolder
from qifkg.store.watching import SETTLE, Watcher
from tests import part_files
from tests.documents import (
    INCH,
    MM,
    characteristics,
    document,
    measurement,
    plan_file,
    results,
    results_file,
    stored_quads,
    units,
    write,
)

pytestmark = pytest.mark.usefixtures("core_ontology_only")

ALL = {"units": "mm,deg", "plant": "Ulm", "part_number": "PN-7", "timezone": "europe/berlin"}
NO_UNITS = units(MM), ""


def bare(number=1, start="2026-07-01T08:00:00", **more):
    """Results with no units, plant, product or time zone."""
    more = {"design": "", "plant": None} | more
    text = part_files.results_file(number, "PASS", part_files.taken("PASS"), **more)
    return text.replace(*NO_UNITS).replace("2026-03-01T10:00:00Z", start)


def values(store, pattern):
    prefixes = "PREFIX kg: <https://w3id.org/qifkg/core#> PREFIX qif: <https://w3id.org/qifkg/qif#>"
    return sorted(row["v"] for row in store.query(f"{prefixes} SELECT ?v {{ {pattern} }}"))


def declared(store):
    return values(store, "?d kg:declared ?v")


def events(path):
    logged = map(json.loads, (path / "log.jsonl").read_text().splitlines())
    return [event for event in logged if event["type"] == "declaration"]


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "store")


@pytest.fixture
def ingest(store, tmp_path):
    def call(*texts, **options):
        paths = write(tmp_path, **dict(zip("abc", texts, strict=False)))
        report = store.ingest(paths, **{"validate": False} | options)
        assert report.ok, report
        return report

    return call


def test_a_declaration_fills_each_gap_and_leaves_the_file_as_it_is(store, ingest, tmp_path):
    written = "?s ?p ?o FILTER STRSTARTS(STR(?p), STR(qif:)) BIND (CONCAT(STR(?s), STR(?o)) AS ?v)"
    text = bare(own=5)
    (before,) = ingest(text, validate=True).files
    layer, digest = values(store, written), values(store, "?r kg:contentDigest ?v")
    findings = store.query("findings")
    (after,) = ingest(text, **ALL).files
    assert (after.document, after.new, after.declared) == (before.document, False, True)
    (row,) = store.query("measurements")
    assert (row["unit"], row["value_si"], row["upper_si"]) == ("mm", 0.01001, 0.0101)
    assert [(r["plant"], r["part"]) for r in store.query("part-yield")] == [("Ulm", "PN-7")]
    assert declared(store) == [
        "part number PN-7",
        "plant Ulm",
        "time zone Europe/Berlin",
        "units mm",
    ]
    assert (values(store, written), values(store, "?r kg:contentDigest ?v")) == (layer, digest)
    assert store.retrieve("a.qif") == text.encode()
    assert "missing-units" in {finding.rule for finding in validate(tmp_path / "a.qif")}
    note = " (the store reads it with the declared units mm)"
    notes = {"missing-units": note}
    assert store.query("findings") == [
        row | {"message": row["message"] + notes.get(row["rule"], "")} for row in findings
    ]


def test_it_never_overrides_the_file(store, ingest, tmp_path):
    text = part_files.results_file(1, "PASS", part_files.taken("PASS"))
    ingest(text)
    before = stored_quads(tmp_path / "store")
    ingest(text, **ALL | {"units": "inch"})
    assert stored_quads(tmp_path / "store") == before


def test_units_go_kind_by_kind(store, ingest):
    angle = characteristics("Angle") + results(measurement(kind="Angle"))
    length = characteristics() + results()
    named = results(measurement(value='<Value linearUnit="Millimeter">10</Value>'))
    texts = units(INCH) + angle, units(INCH) + length, characteristics() + named
    ingest(*(document(text, n) for n, text in enumerate(texts, 1)), units=["mm", "degree"])
    assert [row["unit"] for row in store.query("measurements")] == ["degree", "inch", "mm"]
    assert declared(store) == ["units degree", "units mm"]


def test_the_plant_goes_inspection_by_inspection(store, ingest):
    text = bare(plant="North")
    first = re.search("<MeasurementResults .*</MeasurementResults>", text, re.S)[0]
    second = re.sub("<PlantLocation.*</PlantLocation>", "", first).replace(' id="2', ' id="7')
    ingest(text.replace(first, first + second), plant="Ulm")
    assert [row["plant"] for row in store.query("measurements")] == ["North", "Ulm"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("zone", "written", "read"),
    [
        ("America/Chicago", "2026-07-01T08:00:00", "2026-07-01T08:00:00-05:00"),
        ("America/Chicago", "2026-01-01T08:00:00.5", "2026-01-01T08:00:00.5-06:00"),
        ("America/Chicago", "2026-11-01T01:30:00", "2026-11-01T01:30:00-05:00"),
        ("America/Chicago", "2026-07-01T08:00:00+02:00", "2026-07-01T08:00:00+02:00"),
        ("UTC+5:30", "2026-07-01T24:00:00", "2026-07-02T00:00:00+05:30"),
    ],
)
def test_times_with_no_zone_are_in_the_declared_one(store, ingest, zone, written, read):
    ingest(bare(start=written), timezone=zone)
    for pattern in ("?r a kg:Results ; kg:time ?t", "?i kg:earliest ?t"):
        assert set(values(store, pattern + " BIND (STR(?t) AS ?v)")) == {read}


def test_a_part_number_joins_parts_and_characteristics_as_a_stated_one_does(store, ingest):
    unnumbered = part_files.product(model=None)
    stated = bare(3, design=part_files.product("PN-7", name=None), listing=("1", "3"))
    ingest(bare(1, listing=("1",)), bare(2, design=unnumbered), stated, part_number="PN-7")
    assert len(set(values(store, "?r kg:part ?v"))) == 1
    assert len(set(values(store, '?i kg:designator "1" ; kg:characteristic ?v'))) == 1


def test_documents_that_cite_the_declared_one_follow(store, ingest):
    plan = plan_file().replace(*NO_UNITS)
    ingest(plan, results_file())
    assert store.query("measurements")[0]["conformance"] == "outside"
    ingest(plan, units="mm", part_number="PN-7")
    assert store.query("measurements")[0]["conformance"] == "inside"
    assert values(store, "?r a kg:ActualComponent ; kg:product/kg:modelNumber ?v") == ["PN-7"]


def test_a_cited_product_goes_before_a_declared_one(store, ingest):
    plan = document(units(MM) + part_files.product() + characteristics())
    ingest(plan, results_file(), part_number="PN-7")
    assert values(store, "?p kg:modelNumber ?v") == ["PN-1"]
    assert declared(store) == []


@pytest.mark.slow
def test_it_is_kept_corrected_withdrawn_rebuilt_and_removed(store, ingest, tmp_path):
    ingest(bare(), units="mm,degree", plant="Ulm")
    ingest(bare(), plant="Ulm")
    ingest(bare())
    assert len(events(tmp_path / "store")) == 1
    ingest(bare(), units="inch", part_number="PN-7", withdraw="plant")
    assert events(tmp_path / "store")[-1]["units"] == ["inch", "degree"]
    assert declared(store) == ["part number PN-7", "units inch"]
    before = stored_quads(tmp_path / "store")
    store.reindex()
    assert stored_quads(tmp_path / "store") == before
    store.remove("a.qif")
    ingest(bare())
    assert declared(store) == []
    store.reindex()
    assert declared(store) == []


@pytest.mark.slow
def test_it_travels_in_bags_with_its_document_alone(store, ingest, tmp_path, caplog):
    ingest(bare(1), bare(2, parts=[("SN-2", "PASS")], listing=("5",)), plant="Secret")
    ingest(bare(1), **ALL)
    store.export_bag(tmp_path / "bag", "a.qif")
    assert verify_bag(tmp_path / "bag").documents == 1
    assert "plant Ulm; time zone" in (tmp_path / "bag/data/index.html").read_text(encoding="utf-8")
    second, third = Store(tmp_path / "second"), Store(tmp_path / "third")
    assert second.import_bag(tmp_path / "bag", validate=False).ok
    second.import_bag(tmp_path / "bag", validate=False)
    assert len(events(tmp_path / "second")) == 1
    second.export_bag(tmp_path / "again")
    third.ingest(tmp_path / "a.qif", plant="Bonn", validate=False)
    third.import_bag(tmp_path / "again", validate=False)
    expected = ["part number PN-7", "plant Ulm", "time zone Europe/Berlin", "units mm"]
    assert declared(second) == expected
    assert declared(third) == [each.replace("Ulm", "Bonn") for each in expected]
    assert "the store keeps its own: plant Bonn" in caplog.text


@pytest.mark.parametrize("members", [{"units": "mm"}, {"units": ["ell"]}, {"plant": ["x"]}])
def test_a_bags_declaration_is_not_taken_on_trust(ingest, tmp_path, caplog, members):
    digest = ingest(bare()).files[0].document[-32:]
    with open_catalog(StoreFolder(tmp_path / "store")) as catalog:
        event = {"type": "declaration", "document": digest, **members}
        assert adopted_events(catalog, [event], {digest}, ()) == []
    assert "a.qif: the bag's declaration was left out" in caplog.text


def test_a_watched_folder_declares_for_old_and_new_files(store, tmp_path):
    store.ingest(write(tmp_path / "drop", old=bare(1)), validate=False)
    write(tmp_path / "drop", new=bare(2))
    choices = Choices(False, True, declaring(plant="Ulm"))
    watcher = Watcher(StoreFolder(tmp_path / "store"), [tmp_path / "drop"], choices)
    watcher.look(0)
    assert len(watcher.look(SETTLE).files) == 2
    assert declared(store) == ["plant Ulm"] * 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"units": "mm,ell"}, "'ell' is not a known unit.*inch"),
        ({"units": "mm,inch"}, "mm and inch are of one kind"),
        ({"timezone": "Berlin"}, "did you mean Europe/Berlin"),
        ({"timezone": "EST"}, "America/New_York"),
        ({"timezone": "+15:00"}, "not a known time zone"),
        ({"plant": " "}, "--withdraw plant"),
        ({"part_number": "a\x1bb"}, "cannot be shown"),
        ({"withdraw": "colour"}, "not one of units, plant"),
    ],
)
def test_a_bad_declaration_is_refused_before_anything_is_stored(ingest, tmp_path, options, message):
    with pytest.raises(QifkgError, match=message):
        ingest(bare(), **options)
    assert not (tmp_path / "store").exists()


@pytest.mark.slow
def test_the_summary_names_the_options_and_reports_say_declared(run, tmp_path):
    write(tmp_path, a=bare())
    said = run("ingest", "a.qif", "--no-validate").err
    assert re.findall("^  (--\\S+ \\S+) +1 file", said, re.M) == [
        *("--units mm", "--plant NAME", "--part-number PN", "--timezone ZONE")
    ]
    said = run("ingest", "a.qif", "--no-validate", "--units", "mm", "--plant", "Ulm").err
    assert "Declared units mm: used for 1 file" in said
    assert "--units" not in said
    said = run("fair", "SN-1", "-o", "fair.xlsx").err
    assert "Declared by a user, not stated in a.qif: plant Ulm; units mm." in said
    assert "no units" not in said
    for format_ in ("text", "html", "json"):
        assert "plant Ulm, for a.qif" in run("audit", "--plant", "Ulm", "--format", format_).out
    for table in ("readings", "inspections", "parts"):
        run("export", table, "-o", "out.csv")
        (row,) = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
        assert row["declared"] == "plant Ulm; units mm"


@pytest.mark.slow
def test_one_part_number_for_two_products_gets_a_warning(run, tmp_path):
    designs = {name: part_files.product(None, name) for name in ("Plate", "Cover")}
    paths = write(tmp_path, **{name: bare(design=design) for name, design in designs.items()})
    said = run("ingest", *paths, "--no-validate").err
    assert "are of 2 products, such as Cover and Plate.\nIngest each product's files" in said
    assert "2 files: no part number (Plate.qif and Cover.qif)" in said
    said = run("ingest", *paths, "--no-validate", "--part-number", "7").err
    assert "2 products, such as Cover and Plate, now have one part number" in said
    warning = "this report joins records of 2 products (Cover, Plate)"
    assert f"warning: {warning}" in run("fair", "SN-1", "-o", "fair.xlsx").err
    with zipfile.ZipFile(tmp_path / "fair.xlsx") as book:
        assert any(f"WARNING: {warning}".encode() in book.read(name) for name in book.namelist())
    run("ingest", paths[0], "--no-validate", "--part-number", "8")
    said = run("fair", "SN-1", "--part", "7", "-o", "fair.xlsx").err
    assert "Wrote" in said and "joins" not in said


def test_the_hints_name_files_unless_all_of_many_have_the_gap(run, tmp_path):
    write(tmp_path / "in", a=bare(1), b=bare(2), c=bare(3), d=bare(4, plant="Ulm"))
    said = run("ingest", "in", "--no-validate").err
    assert "3 files: no plant (a.qif and 2 more)\n" in said
    assert "4 files: no part number\n" in said


@pytest.mark.slow
def test_new_files_are_offered_what_their_folder_was_declared_with(run, tmp_path):
    def offered(folder, name, number, product="Plate", *options):
        text = bare(number, design=part_files.product(None, product))
        (path,) = write(tmp_path / folder, **{name: text})
        said = run("ingest", path, "--no-validate", *options).err
        return said.partition("from the same folder were given:")[2].strip()

    given = ("--units", "inch", "--plant", "Ulm 2", "--part-number", "7")
    assert offered("in", "a", 1, "Plate", *given) == ""
    assert offered("in", "b", 2) == '--units inch --plant "Ulm 2" --part-number 7'
    assert offered("elsewhere", "c", 3) == ""
    # Another product must not get the number; and then the folder has two plants.
    assert offered("in", "d", 4, "Cover", "--plant", "Graz") == "--units inch"
    assert offered("in", "e", 5) == "--units inch --part-number 7"


@pytest.mark.slow
def test_the_plates_hole_is_4_mm(store, reference):
    store.ingest(
        next((reference / "samples/field").glob("7_11*")), units="mm,degree", validate=False
    )
    row = next(row for row in store.query("measurements") if row["item"] == "Diameter 10")
    assert (row["value"], row["unit"], row["upper_si"]) == ("3.996", "mm", 0.00425)
