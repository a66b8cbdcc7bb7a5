"""What is answered from the tables is what its SPARQL says, term for term and in order."""

import json

import pyoxigraph as ox
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qifkg import Store
from qifkg.data_folders import QUERIES
from qifkg.query.answers import cells
from qifkg.query.library import library_query, parse_query
from qifkg.query.table_answers import as_answer, from_tables
from qifkg.rdf.terms import decimal_text, double
from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from tests.tables.case_store import CASES
from tests.tiers import slow_but_the_first

pytestmark = pytest.mark.usefixtures("core_ontology_only")

NAMES = ["measurements", "readings"]


def assert_equal(store, name):
    query = library_query(name)
    with open_index(StoreFolder(store)) as index:

        def terms(answer):
            return answer.variables, [list(map(str, row)) for row in answer]

        def texts(answer):
            columns, rows = cells(answer)
            return columns, list(rows)

        for read, served in ((terms, as_answer), (texts, lambda found: found)):
            columns, rows = read(served(from_tables(index, query)))
            expected_columns, expected = read(index.query(query.text))
            assert (columns, sorted(rows)) == (expected_columns, sorted(expected))
            # SPARQL gives no order to equal ids, or between ids that are numbers and texts.
            assert (
                [r for r in rows if "odd" not in r[0]]
                == [r for r in expected if "odd" not in r[0]]
                != []
            )


def test_these_are_all_that_the_tables_answer():
    assert (
        sorted(
            path.stem
            for path in (QUERIES / "tables").glob("*.sql")
            if (QUERIES / f"{path.stem}.rq").exists()
        )
        == NAMES
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_on_the_demo_and_on_odd_files(name, demo_store, cases_store):
    assert_equal(demo_store, name)
    assert_equal(cases_store, name)


@pytest.mark.slow
def test_on_every_case_of_conformance(tmp_path):
    Store(tmp_path).ingest(CASES / "conformance", validate=False)
    for name in NAMES:
        assert_equal(tmp_path, name)


@pytest.mark.slow
def test_on_the_reference_samples(reference, tmp_path):
    """tests/test_samples.py does the same with those of QIF 3.0, which it has in a store."""
    files = [
        path
        for folder in ("2.0", "2.1", "field")
        for path in (reference / "samples" / folder).rglob("*")
        if path.suffix.lower() == ".qif" and b"MeasurementResults" in path.read_bytes()
    ]
    Store(tmp_path).ingest(files, validate=False, geometry=False)
    for name in NAMES:
        assert_equal(tmp_path, name)


@pytest.mark.slow
@pytest.mark.parametrize("format_", slow_but_the_first(["csv", "table", "json"]))
def test_the_command_writes_the_same_and_asks_no_sparql(demo_store, run, format_, monkeypatch):
    common = ["--store", demo_store, "--format", format_]
    expected = run("query", "-", *common, stdin=library_query("readings").text.encode()).out
    rows = Store(demo_store).query(library_query("readings").text)
    monkeypatch.delattr("qifkg.store.index.queryable.OxigraphIndex.query")
    read = json.loads if format_ == "json" else str
    assert read(run("query", "readings", *common).out) == read(expected)
    assert Store(demo_store).query("readings") == rows != []


def test_a_users_query_of_the_same_name_is_not_served(demo_store):
    with open_index(StoreFolder(demo_store)) as index:
        assert from_tables(index, parse_query("readings", "ASK {}")) is None


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_double_is_spelt_as_oxigraph_spells_it(number):
    [(value,)] = ox.Store().query(f"SELECT ({double(number)} * 1e0 AS ?v) {{}}")
    assert decimal_text(number) == value.value
