from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal
from pathlib import Path
from uuid import UUID

import pytest
import rdflib

import qifkg
from tests.documents import qpid

MEASURED = """SELECT DISTINCT ?serial { ?m kg:actualComponent/kg:serial ?serial ; kg:results ?r ;
    kg:value ?v ; kg:item ?item . ?r kg:time ?t ; kg:document ?doc . %s }"""


def serials(store, pattern, value):
    return sorted(row["serial"] for row in store.query(MEASURED % pattern, {"x": value}))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pattern", "value", "expected"),
    [
        ("?m kg:actualComponent/kg:serial ?x", 42, ["42"]),
        ("?m kg:actualComponent [ kg:serial ?x ]", 42.0, ["42"]),
        ("?m kg:actualComponent ?c . ?c (kg:name|kg:serial) ?x", 42, ["42"]),
        ("?m kg:actualComponent ?c . ?c ?any ?x", 42, ["42"]),
        ("?m kg:value ?x", Decimal("10.050"), ["007"]),
        ("?m kg:valueSI ?x", 0.0102, ["42"]),
        ("?m kg:valueSI ?x", Decimal("0.0102"), ["42"]),
        ("FILTER (?serial = ?x)", 42, ["42"]),
        ("FILTER (?x != ?serial)", 42, ["007", "1e3", "D"]),
        ("FILTER (?serial IN ('D', ?x))", 42, ["42", "D"]),
        ("FILTER (STR(?serial) = ?x)", 42, ["42"]),
        ("FILTER CONTAINS(?serial, ?x)", 7, ["007"]),
        ("FILTER (STRLEN(?serial) = ?x)", 2, ["42"]),
        ("FILTER (xsd:double(?v) > ?x)", 10.1, ["42"]),
        ("?m kg:valueSI ?si FILTER (?si * 1000 > ?x)", Decimal("10.1"), ["42"]),
        ("FILTER (?x && ?serial = 'D')", True, ["D"]),
        ("FILTER (?t <= ?x)", date(2026, 3, 1), ["007", "42"]),
        ("FILTER (?x >= ?t)", date(2026, 3, 1), ["007", "42"]),
        ("FILTER (?t < ?x)", date(2026, 3, 1), ["42"]),
        ("FILTER (?t <= ?x)", datetime(2026, 3, 1, 23), ["42"]),
        ("?r kg:time ?x", datetime(2026, 3, 1, 23, 30, tzinfo=UTC), ["007"]),
        ("?doc kg:fileName ?x", Path("anywhere/b.qif"), ["42"]),
        ("?doc kg:qpid ?x", UUID(qpid(2)), ["42"]),
        ("?doc kg:qpid ?x", rdflib.URIRef(f"urn:uuid:{qpid(2)}"), ["42"]),
        ("FILTER (xsd:double(?v) > ?x)", rdflib.Literal(10.1), ["42"]),
        ("FILTER (?serial = ?x)", "42", ["42"]),
        ("OPTIONAL { ?m kg:name ?x }", None, ["007", "1e3", "42", "D"]),
    ],
)
def test_a_value_means_what_its_variable_is_used_for(odd, pattern, value, expected):
    assert serials(odd, pattern, value) == expected


@pytest.mark.parametrize(
    ("pattern", "value", "note"),
    [
        ("?item kg:designator ?x", 1.1, "nothing in the store has the x 1.1"),
        ("FILTER (?serial = ?x)", 7, "taken as the text '7'"),
        ("BIND (LCASE(?serial) AS ?s) FILTER (?s = ?x)", 42, "taken as the number 42"),
    ],
)
def test_an_empty_answer_says_how_a_value_was_taken(odd, caplog, pattern, value, note):
    rows = odd.query(MEASURED % pattern, {"x": value})
    assert rows == [] and note in rows.notes[-1] and note in caplog.text


@pytest.mark.parametrize("pattern", ["?m kg:value ?x", "FILTER (?v = ?x)"])
def test_a_quantity_matched_as_text_is_noted_even_with_rows(odd, pattern):
    rows = odd.query(MEASURED % pattern, {"x": 10.2})
    assert len(rows) == 1 and "misses the same number with other digits" in rows.notes[-1]


def test_a_number_cannot_be_more_or_less_than_text(odd):
    with pytest.raises(qifkg.QueryError, match=r"x is a number.*xsd:double\(\?v\)"):
        serials(odd, "FILTER (?v > ?x)", 10.1)


DAY, MOMENT = date(2026, 3, 1), datetime(2026, 3, 1, 1, tzinfo=UTC)
STARTED = "?r qif:InspectionTraceability/qif:InspectionStart ?start"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pattern", "value", "expected"),
    [
        ("FILTER (?t <= ?x)", DAY, "ABCD"),
        ("FILTER (?t > ?x)", DAY, ""),
        ("FILTER (!BOUND(?x)||?t<=?x&&?x>=?t)", DAY, "ABCD"),
        ("FILTER (YEAR(?t) = YEAR(?x) && MONTH(?t) = MONTH(?x))", DAY, "ABCD"),
        ("FILTER STRSTARTS(STR(?t), STR(?x))", DAY, "ABCD"),
        ("?r kg:time ?x", MOMENT, "ABC"),
        ("FILTER (EXISTS { ?r kg:time ?x })", MOMENT, "ABC"),
        ("FILTER NOT EXISTS { ?r kg:time ?x }", MOMENT, "D"),
        ("?r kg:time ?x", MOMENT.astimezone(timezone(timedelta(hours=-5))), "ABC"),
        ("?m qif:id ?x", Decimal("21.0"), "ABCD"),
        ("?m kg:valueSI ?x", Decimal("0.0100"), "AB"),
        ("?m kg:valueSI ?si FILTER (?si > xsd:double(?x))", "0.0101", "D"),
        ("FILTER (?t >= xsd:dateTime(?x))", "2026-03-01T12:00:00Z", "D"),
        ("FILTER (?serial > ?x)", "42", "ABCD"),
        ("FILTER (STR(?t) >= ?x)", "2026-03-01", "ABCD"),
        ("FILTER (!BOUND(?x) || ?t >= ?x)", None, "ABCD"),
        ("FILTER COALESCE(?t >= ?x, true)", None, "ABCD"),
    ],
)
def test_a_whole_answer_needs_no_note(zoned, pattern, value, expected):
    rows = zoned.query(MEASURED % pattern, {"x": value})
    assert "".join(sorted(row["serial"] for row in rows)) == expected
    assert len(rows.notes) == (not expected)


@pytest.mark.parametrize(
    "pattern",
    [
        "FILTER (?t >= ?x && ?t <= ?x)",
        "FILTER (?t<=?x&&?t>=?x)",
        "FILTER (?t <= (?x))",
        "FILTER (?t <= xsd:dateTime(?x))",
        "FILTER (?t <= COALESCE(?x, NOW()))",
        "BIND (?x AS ?u) FILTER (?t <= ?u)",
        "FILTER (?t <= ?x + 'P1D'^^xsd:dayTimeDuration)",
        "FILTER (STR(?t) <= ?x)",
        "FILTER (xsd:date(?t) <= ?x)",
        "FILTER (?t = ?x)",
        "FILTER (?t IN (?x))",
        "?r kg:time ?x",
        "?r ?any ?x",
    ],
)
def test_a_date_that_is_not_plainly_one_end_is_refused(zoned, pattern):
    with pytest.raises(qifkg.QueryError, match=r"x is a date.*datetime, or use one parameter for"):
        serials(zoned, pattern, DAY)


@pytest.mark.parametrize(
    ("pattern", "value", "note"),
    [
        (f"{STARTED} FILTER (?start <= ?x)", MOMENT, "times that have no zone"),
        (f"{STARTED} FILTER (?start >= ?x)", DAY, "times that have no zone"),
        ("?r kg:time ?x OPTIONAL { ?other kg:time ?x }", MOMENT, "in 3 ways"),
        ("?item kg:designator ?x", 1.1, "not as '1.10'"),
        ("?m kg:valueSI ?si FILTER (?si > ?x)", "0.005", "xsd:double(?x)"),
        ("?m kg:valueSI ?si BIND (?x AS ?u) FILTER (?si > (?u))", "0.005", "xsd:double(?x)"),
        ("?m kg:valueSI ?x", "0.01", "xsd:double(?x)"),
        ("FILTER (xsd:double(?v) > COALESCE(?x, 0))", "10", "xsd:double(?x)"),
        ("FILTER (?t >= ?x)", "2026-03-01T00:00:00Z", "xsd:dateTime(?x)"),
        ("FILTER (?t >= xsd:dateTime(?x))", "2026-03-01", "Write a time in full"),
        ("?m kg:valueSI ?si FILTER (?x * 0.001 < ?si)", "5", "xsd:double(?x)"),
        ("FILTER (?t >= ?x)", None, "?x has no value"),
        ("FILTER (?t >= xsd:dateTime(?x))", None, "?x has no value"),
    ],
)
def test_an_answer_that_may_be_short_says_why(zoned, pattern, value, note):
    assert note in zoned.query(MEASURED % pattern, {"x": value}).notes[0]


def test_the_command_warns_of_text_that_meets_a_number(run, zoned, tmp_path):
    query = "SELECT ?si { ?m a kg:CharacteristicMeasurement ; kg:valueSI ?si FILTER (?si > ?x) }"
    declared = '# question = "?"\n# [parameters]\n# x = { type = "number", about = "a limit" }\n'
    for text, rows in ((query, 0), (declared + query, 4)):
        (tmp_path / "q.rq").write_text(text)
        done = run("query", "q.rq", "--param", "x=0.005", "--store", zoned._folder.path)
        assert f"{rows} rows" in done.err
        assert ("warning: the rows may be wrong: the parameter x is text" in done.err) == (not rows)


def test_a_key_with_half_a_character_is_unknown(odd):
    for call in (odd.trace, lambda key: odd.stats(serial=key)):
        with pytest.raises(qifkg.UnknownKeyError):
            call("Geh\udce4use")


def test_construct_takes_values_too(odd):
    assert len(odd.construct("CONSTRUCT WHERE { ?part kg:serial ?s }", {"s": 42})) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("until", "inspections"),
    [
        ("2026-03-01", 1),
        (date(2026, 3, 1), 1),
        (datetime(2026, 3, 1, 23), 0),
        (datetime(2026, 3, 1, 23, tzinfo=timezone(timedelta(hours=-1))), 1),
    ],
)
def test_a_period_ends_as_its_text_would(odd, tmp_path, until, inspections):
    start = date(2026, 1, 1)
    rows = odd.query("yield", {"from": start, "until": until})
    assert sum(row["inspections"] for row in rows) == inspections
    written = odd.export("inspections", tmp_path / "t.csv", serial="007", start=start, until=until)
    assert written.rows == inspections


@pytest.mark.slow
def test_keys_may_be_numbers_paths_and_uuids(odd):
    assert odd.trace(42).files == ["b.qif"]
    assert odd.retrieve(UUID(qpid(2))) == odd.retrieve(Path("x/b.qif")) == odd.retrieve("b.qif")
    assert odd.audit(serial=42).findings == odd.audit(serial="42").findings
    assert len(odd.query("part-record", {"serial": 42, "product": None})) == 1
    assert odd.stats(characteristic=Decimal("1.10")).characteristics


def test_scalars_of_numpy_and_pandas(odd, pandas):
    import numpy

    for value in (numpy.int64(42), numpy.float32(42), numpy.str_("42")):
        assert serials(odd, "FILTER (?serial = ?x)", value) == ["42"]
    late = "2026-03-01T23:45"
    for value in (
        numpy.datetime64("2026-03-01"),
        numpy.datetime64(late, "ns"),
        pandas.Timestamp(late),
    ):
        assert serials(odd, "FILTER (?t <= ?x)", value) == ["007", "42"]
    assert odd.query("nonconformances", {"outside": numpy.True_})[0]["serial"] == "42"
    for value in (pandas.NA, pandas.NaT, numpy.datetime64("NaT"), numpy.array([1, 2])):
        with pytest.raises(qifkg.QueryError, match="the parameter until is"):
            odd.audit(until=value)


@pytest.mark.parametrize("value", [object(), b"42", [{}], float("nan"), "\ud800\0"])
def test_anything_else_is_an_error_that_names_the_parameter(odd, tmp_path, value):
    calls = {
        "serial": [
            lambda: odd.query("part-record", {"serial": value}),
            lambda: odd.audit(serial=value),
            lambda: odd.fair(value, tmp_path / "forms.xlsx"),
        ],
        "x": [lambda: odd.construct("CONSTRUCT WHERE { ?s ?p ?x }", {"x": value})],
        "parameters": [lambda: odd.query("documents", value)],
        "query": [lambda: odd.query(value)],
        "start": [lambda: odd.stats(start=value), lambda: odd.recall(lot=1, start=value)],
        "device": [lambda: odd.recall(device=value)],
        "key": [lambda: odd.trace(value), lambda: odd.graph(value), lambda: odd.retrieve(value)],
        "keys": [lambda: odd.remove(value), lambda: odd.export_bag(tmp_path / "bag", value)],
        "table": [lambda: odd.frame(value)],
        "path": [lambda: odd.export("parts", value), lambda: qifkg.Store(value)],
        "units": [lambda: odd.ingest(tmp_path, units=value)],
        "aliases": [lambda: odd.audit(aliases=value)],
        "subgroup_size": [lambda: odd.stats(subgroup_size=value)],
    }
    if not isinstance(value, str):
        calls["paths"] = [lambda: odd.ingest(value), lambda: qifkg.validate(value)]
    for name, named in calls.items():
        for call in named:
            with pytest.raises(qifkg.QueryError, match=f"the parameter {name} is"):
                call()
