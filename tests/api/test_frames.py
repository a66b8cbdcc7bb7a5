import io
import subprocess
import sys
from datetime import UTC, date, datetime

import pytest

import qifkg
from qifkg.data_folders import DATA
from qifkg.export.export_columns import export_layouts
from qifkg.query.column_types import named_type
from qifkg.query.library import library_query, query_names
from tests.documents import MM, characteristics, document, measurement, results, units, write
from tests.tiers import slow_but_the_first

TIME = "datetime64[us, UTC]"


def dtypes(frame):
    return {name: str(dtype) for name, dtype in frame.dtypes.items()}


@pytest.mark.slow
@pytest.mark.parametrize("table", slow_but_the_first(export_layouts()))
def test_a_frame_has_the_rows_of_the_export(cases_store, pandas, tmp_path, table):
    store = qifkg.Store(cases_store)
    written, frame = store.export(table, tmp_path / "table.csv"), store.frame(table)
    texts = pandas.read_csv(tmp_path / "table.csv", dtype=str, keep_default_na=False)
    assert len(frame) == written.rows > 0 and tuple(frame.attrs["notes"]) == written.notes
    assert list(frame)[: texts.shape[1]] == list(texts)
    assert list(frame["serial"].fillna("")) == list(texts["serial"])
    for column in export_layouts()[table].columns:
        if column.type in ("number", "integer"):
            numbers = [float(text or "nan") for text in texts[column.name]]
            assert frame[column.name].astype(float).equals(pandas.Series(numbers)), column.name
    if table == "readings":
        assert frame["time"].equals(frame["time_utc"])


@pytest.mark.slow
@pytest.mark.parametrize("table", slow_but_the_first(export_layouts()))
def test_an_empty_table_has_its_dtypes(demo, pandas, table):
    empty = demo.frame(table, start=date(2090, 1, 1))
    assert empty.empty and dtypes(empty) == dtypes(demo.frame(table, serial="SN-00004"))
    assert {"Int64"} <= set(dtypes(empty).values())


@pytest.mark.parametrize("way", ["table", "query"])
def test_numbers_are_numbers_and_text_stays_text(odd, pandas, way):
    frame = odd.frame("readings") if way == "table" else odd.query("readings").to_frame()
    frame = frame.set_index("serial").loc[["007", "42", "1e3"]]
    assert set(frame["designator"]) == {"1.10"}
    assert list(frame["value"].fillna(-1)) == [10.05, 10.2, -1]
    assert list(frame["value_text"]) == ["10.050", "10.2", "PASS"]
    assert (frame["value"].dtype, frame["id"].dtype) == ("float64", "Int64")


@pytest.mark.slow
def test_an_attribute_word_is_no_number_in_any_frame(pandas, tmp_path):
    def file(number, value, unit):
        taken = results(measurement(value=value).replace("PASS", "FAIL"), serials=["S"])
        return document(units(unit) + characteristics() + taken, number)

    files = write(
        tmp_path,
        word=file(1, "1.10", MM).replace("Diameter", "UserDefinedAttribute"),
        length=file(2, "1.1", MM),
        nameless=file(3, "2.5", MM.replace(">mm<", "><")),
    )
    store = qifkg.Store(tmp_path / "store")
    store.ingest(files, validate=False)
    frames = [
        store.query(name).to_frame() for name in ("measurements", "readings", "nonconformances")
    ]
    frames += [store.frame("readings"), store.query("part-record", {"serial": "S"}).to_frame()]
    for frame in frames:
        values = dict(zip(frame["value_text"], frame["value"].fillna(-1), strict=True))
        assert values == {"1.10": -1, "1.1": 1.1, "2.5": 2.5}


def test_a_time_gets_no_zone_that_it_lacks(zoned, pandas):
    query = "SELECT ?t { ?r qif:InspectionStart ?t %s }"
    (naive,) = zoned.query(query % "FILTER (TZ(?t) = '')").to_frame()["t"]
    assert naive.tzinfo is None and naive == datetime(2026, 3, 1, 2)
    assert sum(each.tzinfo is None for each in zoned.query(query % "").to_frame()["t"]) == 1


def test_a_slice_of_rows_is_rows(odd, pandas):
    rows = odd.query("readings")
    assert rows[:2].to_frame().equals(rows.to_frame()[:2]) and rows[1:][0] is rows[1]
    assert dtypes(rows[:0].to_frame()) == dtypes(rows.to_frame())


def test_no_year_is_lost(odd, pandas):
    times = odd.frame("readings").set_index("serial")["time"]
    assert times["42"] == datetime(1600, 12, 31, 22, tzinfo=UTC) and times["D"].year == 9999
    assert [len(odd.frame(table)) for table in ("inspections", "parts")] == [4, 4]
    written = ["0001-01-01T00:00:00Z", "0001-01-01T00:00:00+02:00", "12026-01-01T00:00:00Z"]
    terms = " ".join(f'"{each}"^^xsd:dateTime' for each in written)
    frame = odd.query(f"SELECT ?t {{ VALUES ?t {{ {terms} }} }}").to_frame()
    assert dtypes(frame)["t"] == TIME and "12026" in repr(frame)
    assert frame["t"][0].year == 1 and frame["t"][1:].isna().all()
    assert list(frame["t_text"][1:]) == written[1:]


def test_the_columns_of_your_own_query(odd, pandas):
    query = """SELECT ?s ?v (?v AS ?copy) ?si ?upper ?yes ?day ?big ?mixed {
        ?m kg:value ?v ; kg:valueSI ?si ; kg:actualComponent/kg:serial ?s .
        OPTIONAL { ?m kg:item/kg:nominal/kg:upper ?upper }
        VALUES (?yes ?day ?big ?mixed) {
            (true "2026-03-01+01:00"^^xsd:date 1 1) (UNDEF UNDEF UNDEF "1") }
        FILTER (?s = ?wanted) }"""
    frame = odd.query(query, {"wanted": "007"}).to_frame()
    numbers = dict.fromkeys(("v", "copy", "si", "upper"), "float64")
    others = {"yes": "boolean", "day": TIME, "big": "Int64", "mixed": "object"}
    assert dtypes(frame).items() >= (numbers | others).items()
    assert set(frame["s"]) == {"007"} and set(frame["mixed"]) == {1, "1"}
    assert frame["day"].max() == datetime(2026, 2, 28, 23, tzinfo=UTC)
    empty = odd.query(query, {"wanted": "nobody"}).to_frame()
    assert empty.empty and list(empty) == list(frame) and dtypes(empty).items() >= numbers.items()


@pytest.mark.slow
def test_each_library_column_that_is_no_text_has_a_type_when_empty(demo, pandas):
    plan = next(row["qpid"] for row in demo.query("documents") if row["file"] == "plan-A.qif")
    values = {"serial": "SN-00004", "lot": "LOT-N-0001", "device": "CMM-N-02", "qpid": plan}
    (first, *_) = demo.query("part-record", {"serial": "SN-00004"})
    values |= {"file": first["file"], "id": first["id"], "feature": "BORE"}
    seen = set()
    for query in map(library_query, query_names()):
        needed = {each.name for each in query.parameters if not each.optional}
        if needed <= values.keys() and not query.one_of:
            rows = demo.query(query.name, {name: values[name] for name in needed})
            seen |= {k for row in rows for k, v in row.items() if not isinstance(v, str | None)}
            assert set(rows.to_frame()) - set(rows.columns) <= {"value_text"}, query.name
    # A condition's detail is a serial number, a version or a time.
    assert len(seen) > 20 and {name for name in seen if not named_type(name)} == {"detail"}


def test_statistics_are_those_of_the_command(demo, demo_store, pandas, run):
    printed = run("stats", "--store", demo_store, "--characteristic", 1, "--format", "csv").out
    report = demo.stats(characteristic=1)
    frame = report.to_frame()
    expected = pandas.read_csv(io.StringIO(printed), dtype=dict(frame.dtypes))
    pandas.testing.assert_frame_equal(
        frame.fillna({"signals": ""}), expected.fillna({"signals": ""})
    )
    assert set(frame["designator"]) == {"1"} and frame["n"].dtype == "Int64"
    series = next(each for each in report.characteristics if each.failures)
    points = series.to_frame()
    assert points["value"].mean() == pytest.approx(series.mean)
    assert list(points["serial"][points["failed"]]) == ["SN-00004"]


def test_a_recall_as_a_frame(demo, odd, pandas):
    frame, empty = demo.recall(device="CMM-N-02").to_frame(), odd.recall(lot=1).to_frame()
    assert dtypes(frame) == dtypes(empty) and dtypes(frame)["time"] == TIME
    assert frame["time"].notna().all() and "cannot be ruled out" in empty.attrs["notes"][-1]


def test_without_pandas_the_error_says_what_to_install(odd, monkeypatch):
    rows = odd.query("documents")
    monkeypatch.setitem(sys.modules, "pandas", None)
    for call in (rows.to_frame, lambda: odd.frame("parts")):
        with pytest.raises(qifkg.QifkgError, match=r"pip install .pandas"):
            call()


@pytest.mark.slow
def test_only_a_frame_imports_pandas(odd):
    program = """import qifkg, sys
store = qifkg.Store(sys.argv[1])
store.stats(serial=42)._repr_html_(), store.query("readings")._repr_html_()
assert "pandas" not in sys.modules"""
    subprocess.run([sys.executable, "-c", program, odd._folder.path], check=True, cwd=DATA)
