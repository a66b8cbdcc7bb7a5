import csv
import zipfile
from collections import Counter, deque
from datetime import datetime

import duckdb
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from lxml import etree

from qifkg import QifkgError, Store, UnknownKeyError
from qifkg.export.export_columns import export_layouts
from qifkg.export.export_formats import SPREADSHEET_CELL
from qifkg.export.export_rows import ROWS
from qifkg.plain_text import spreadsheet_cell
from qifkg.reports import table_workbook
from qifkg.server.pages import gauge
from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from qifkg.tables import database, spare_database
from qifkg.tables.table_reader import packaged_sql
from tests.documents import (
    INCH,
    MM,
    characteristics,
    document,
    measurement,
    qpid,
    results,
    units,
    write,
)

pytestmark = pytest.mark.usefixtures("core_ontology_only")


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def read_parquet(path):
    """Times are in UTC, without their zone, for which DuckDB would need pytz."""
    table = duckdb.connect().execute("SET TimeZone = 'UTC'").read_parquet(str(path))
    found = table.select(
        ", ".join(
            f'"{name}"::{str(type_).removesuffix(" WITH TIME ZONE")} AS "{name}"'
            for name, type_ in zip(table.columns, table.types, strict=True)
        )
    )
    return [
        dict(zip((d[0] for d in found.description), row, strict=True)) for row in found.fetchall()
    ]


def read_sheets(path):
    """For each sheet, its rows below the heading. A cell is text, or else a number."""
    sheets = []
    with zipfile.ZipFile(path) as book:
        for name in sorted(n for n in book.namelist() if n.startswith("xl/worksheets/sheet")):
            sheet = etree.fromstring(book.read(name))
            assert sheet.find(".//{*}f") is None
            heading, *rows = (
                {
                    cell.get("r").rstrip("0123456789"): (str if cell.get("t") else float)(
                        "".join(cell.itertext())
                    )
                    for cell in row
                }
                for row in sheet.iter("{*}row")
            )
            sheets.append([{heading[column]: v for column, v in row.items()} for row in rows])
    return sheets


def traceability(plant, start=None):
    when = f"<InspectionStart>{start}</InspectionStart>" if start else ""
    where = f"<PlantLocation><LocationDescription>{plant}</LocationDescription></PlantLocation>"
    return f"<InspectionTraceability>{when}{where}</InspectionTraceability>"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """An inspection of two parts, with a copy that names no plant; and one that has no time."""
    folder = tmp_path_factory.mktemp("export")
    plan = units(MM, other=[INCH]) + characteristics(name="=Bore()")
    on = [f"<ActualComponentId>{record}</ActualComponentId>" for record in (31, 32)]
    taken = [
        measurement(21, "10.050", more=on[0]),
        measurement(22, "", more=on[1]).replace("<Value></Value>", "").replace("PASS", "FAIL"),
        measurement(23, '<Value linearUnit="inch">0.4</Value>'),
    ]
    same = f"<ThisResultsInstanceQPId>{qpid(9)}</ThisResultsInstanceQPId>"
    north = same + traceability("North", "2026-03-01T23:30:00-02:00")
    files = write(
        folder,
        two=document(plan + results(*taken, serials=["007", "&lt;r>x&lt;/r>"], before=north), 1),
        copy=document(plan + results(*taken, serials=["007", "&lt;r>x&lt;/r>"], before=same), 2),
        undated=document(plan + results(serials=["1E3"], before=traceability("South")), 3),
    )
    Store(folder / "store").ingest(files[:2], validate=False)
    Store(folder / "store").ingest(files[2])
    return folder / "store"


def picked(rows, *columns):
    return [tuple(row.get(column) for column in columns) for row in rows]


def test_readings_are_written_once_with_their_limits_and_none_goes_missing(store, tmp_path):
    written = Store(store).export("readings", tmp_path / "out.parquet")
    assert (written.rows, written.notes) == (
        4,
        ("1 further copy of the same inspections left out",),
    )
    rows = read_parquet(tmp_path / "out.parquet")
    columns = ("file", "serial", "value", "number", "unit", "upper", "limit_unit", "status")
    assert picked(rows, *columns, "conformance") == [
        ("two.qif", "007", "10.050", 10.05, "mm", 10.1, "mm", "PASS", "inside"),
        ("two.qif", "<r>x</r>", None, None, None, 10.1, "mm", "FAIL", "undecided"),
        ("two.qif", None, "0.4", 0.4, "inch", 10.1, "mm", "PASS", "outside"),
        ("undated.qif", "1E3", "10.05", 10.05, "mm", 10.1, "mm", "PASS", "inside"),
    ]
    assert picked(rows[:1], "item", "time", "time_utc") == [
        ("=Bore()", "2026-03-01T23:30:00-02:00", datetime(2026, 3, 2, 1, 30))
    ]


@pytest.mark.slow
@pytest.mark.parametrize("table", ["readings", "inspections", "parts"])
def test_times_in_parquet_are_marked_as_utc_in_any_zone(store, tmp_path, table, monkeypatch):
    configure = database.configure

    def in_tokyo(connection, spill_folder):
        configure(connection, spill_folder)
        connection.execute("SET GLOBAL TimeZone = 'Asia/Tokyo'")

    monkeypatch.setattr(database, "configure", in_tokyo)
    monkeypatch.setattr(spare_database, "_spare", deque(maxlen=0))
    path = tmp_path / "out.parquet"
    Store(store).export(table, path)
    sql = "SELECT name, logical_type FROM parquet_schema(?) WHERE name LIKE '%time_utc'"
    types = dict(duckdb.execute(sql, [str(path)]).fetchall())
    assert types
    for name, type_ in types.items():
        assert "isAdjustedToUTC=1" in type_
        assert {row[name] for row in read_parquet(path)} == {datetime(2026, 3, 2, 1, 30), None}


@pytest.mark.slow
def test_only_what_xml_schema_takes_for_a_number_is_one(tmp_path):
    numbers = {"10.05": 10.05, "+.5": 0.5, "7.": 7.0, "1e3": 1000.0}
    numbers |= dict.fromkeys(["1_000", "1.0_5", "1e1_0", "0x10", "infinity", "NaN", "12,050", "٣"])
    taken = [measurement(100 + at, text) for at, text in enumerate(numbers)]
    store = Store(tmp_path / "store")
    text = document(units(MM) + characteristics() + results(*taken), 1)
    store.ingest(write(tmp_path, odd=text), validate=False)
    store.export("readings", tmp_path / "out.parquet")
    assert dict(picked(read_parquet(tmp_path / "out.parquet"), "value", "number")) == numbers
    assert {text: gauge.number(text) for text in numbers} == numbers
    assert sum(series.n for series in store.stats().characteristics) == 4


def test_text_stays_text(store, tmp_path):
    Store(store).export("readings", tmp_path / "out.csv")
    Store(store).export("readings", tmp_path / "out.XLSX")
    columns = ("serial", "item", "value", "number", "time_utc")
    first = picked(read_csv(tmp_path / "out.csv"), *columns)[0]
    assert first == ("007", "'=Bore()", "10.050", "10.05", "2026-03-02 01:30:00")
    [rows] = read_sheets(tmp_path / "out.XLSX")
    assert picked(rows, *columns)[0] == ("007", "=Bore()", "10.050", 10.05, 46083.0625)
    assert [row.get("serial") for row in rows] == ["007", "<r>x</r>", None, "1E3"]


@given(st.lists(st.text("=+-@\t\r\n 1٣.eEa", max_size=5), min_size=20, max_size=20))
@example(["=1", "+a", "-a", "@a", "\ta", "\ra", "-", "-1", "+.5e-3", "-1\n", "-٣", "a=", ""])
def test_the_guard_against_formulas_is_that_of_the_other_commands(texts):
    sql = f"SELECT {SPREADSHEET_CELL.format('text')} FROM unnest(?::VARCHAR[]) AS given(text)"
    assert [row[0] for row in duckdb.execute(sql, [texts]).fetchall()] == list(
        map(spreadsheet_cell, texts)
    )


@pytest.mark.parametrize(("most", "sizes"), [(4, [3, 1]), (3, [2, 2]), (5, [4])])
def test_a_long_table_goes_on_in_further_sheets(store, tmp_path, monkeypatch, most, sizes):
    monkeypatch.setattr(table_workbook, "_MOST_ROWS", most)
    monkeypatch.setattr(table_workbook, "_SAMPLED", 1)
    Store(store).export("readings", tmp_path / "out.xlsx")
    assert list(map(len, read_sheets(tmp_path / "out.xlsx"))) == sizes


def test_a_text_too_long_for_a_cell_is_refused_and_the_old_file_stays(store, tmp_path, monkeypatch):
    monkeypatch.setattr(table_workbook, "_MOST_CHARACTERS", 30)
    (tmp_path / "out.xlsx").write_text("old")
    with pytest.raises(QifkgError, match="a cell cannot hold"):
        Store(store).export("readings", tmp_path / "out.xlsx")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_inspections_and_parts(store, tmp_path):
    for table in ("inspections", "parts"):
        Store(store).export(table, tmp_path / f"{table}.parquet")
    inspections, parts = (read_parquet(tmp_path / f"{t}.parquet") for t in ("inspections", "parts"))
    assert picked(
        inspections, "serial", "verdict", "measurements", "failed", "unassigned", "copies"
    ) == [
        ("007", "PASS", 1, 0, 1, 2),
        ("<r>x</r>", "FAIL", 1, 1, 1, 2),
        ("1E3", "PASS", 1, 0, 0, 1),
    ]
    assert set(
        picked(parts, "part_key", "serial", "plant", "latest_disposition", "inspections")
    ) == {(*row, 1) for row in picked(inspections, "part_key", "serial", "plant", "verdict")}


@pytest.mark.slow
def test_findings_are_those_of_validation_and_of_the_audit(store, tmp_path):
    written = Store(store).export("findings", tmp_path / "out.parquet")
    columns = ("file", "line", "rule", "message")
    expected = [("validation", *row) for row in picked(Store(store).query("findings"), *columns)]
    expected += [
        ("audit", f.file, f.line, f.rule, f.message) for f in Store(store).audit().findings
    ]
    assert Counter(picked(read_parquet(tmp_path / "out.parquet"), "source", *columns)) == Counter(
        expected
    )
    assert {row[0] for row in expected} == {"validation", "audit"}
    assert "2 documents stored without validation" in written.notes
    Store(store).export("findings", tmp_path / "out.csv", plant="North")
    assert {row["source"] for row in read_csv(tmp_path / "out.csv")} == {"audit"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "serials", "note"),
    [
        (["--plant", "south"], ["1E3"], ""),
        (["--part", "007"], ["007", ""], ""),
        (["--from", "2026-03-03"], ["1E3"], "1 inspection included, though no time is on record"),
        (["--plant", "North", "--until", "2026-01-01"], [], "with 0 rows"),
    ],
)
def test_filters(store, run, tmp_path, flags, serials, note):
    done = run("export", "readings", "-o", "out.csv", "--store", store, *flags)
    assert (done.code, note in done.err) == (0, True)
    assert [row["serial"] for row in read_csv(tmp_path / "out.csv")] == serials


def test_aliases_join_plants_in_rows_and_filters(store, tmp_path):
    (tmp_path / "plants.toml").write_text('Both = ["North", "South"]')
    for table in ("readings", "parts"):
        Store(store).export(
            table, tmp_path / "out.csv", plant="Both", aliases=tmp_path / "plants.toml"
        )
        assert set(picked(read_csv(tmp_path / "out.csv"), "plant", "serial")) >= {
            ("Both", "007"),
            ("Both", "1E3"),
        }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["reading", "-o", "out.csv"], "did you mean readings?"),
        (["parts", "-o", "out.xls"], ".csv, .xlsx, .parquet"),
        (["parts", "-o", "out.csv", "--plant", "Nort"], "did you mean 'North'"),
        (["parts", "-o", "out.csv", "--part", ""], "no inspection in the store has the part"),
        (["parts", "-o", "out.csv", "--from", "March"], "expected a date"),
        (["parts", "-o", "absent/out.parquet"], "cannot be written"),
    ],
)
def test_a_mistake_is_an_error_and_no_file(store, run, tmp_path, arguments, message):
    done = run("export", *arguments, "--store", store)
    assert (done.code, message in done.err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_program_gets_the_same_errors(store, tmp_path):
    with pytest.raises(UnknownKeyError):
        Store(store).export("readings", tmp_path / "out.csv", serial="7")
    with pytest.raises(QifkgError, match="inside a store"):
        Store(store).export("readings", store / "out.csv")


def test_the_columns_are_the_documented_ones_even_with_no_rows(tmp_path):
    folder = StoreFolder(tmp_path / "store")
    folder.create()
    assert ROWS.keys() == export_layouts().keys()
    nothing = dict.fromkeys(("results", "records", "outside", "documents"), ()) | {
        "filtered": False,
        "by_part": False,
    }
    with open_index(folder) as index:
        for name in ("readings", "inspections", "findings"):
            found = index.tables.select(packaged_sql(f"export/{name}"), nothing)
            assert found.columns == export_layouts()[name].names
    for ending, read in ((".csv", read_csv), (".parquet", read_parquet), (".xlsx", read_sheets)):
        Store(folder.path).export("parts", tmp_path / f"out{ending}")
        assert read(tmp_path / f"out{ending}") in ([], [[]])


def test_the_demos_readings_are_those_of_the_query(demo_store, tmp_path):
    Store(demo_store).export("readings", tmp_path / "out.parquet")
    columns = ("file", "serial", "designator", "reading", "value", "value_si", "upper_si", "status")
    rows = [row for row in read_parquet(tmp_path / "out.parquet") if row["reading"]]
    assert Counter(picked(rows, *columns)) == Counter(
        picked(Store(demo_store).query("readings"), *columns)
    )
    assert all(row["part"] and row["plant"] and row["part_key"] for row in rows) and rows
