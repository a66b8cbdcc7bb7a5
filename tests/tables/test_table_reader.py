import subprocess
import sys
import tempfile
from dataclasses import replace

import duckdb
import pytest

from qifkg import Store
from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from qifkg.tables import database
from qifkg.tables.narrowed_sql import narrowed_rows
from qifkg.tables.table_layouts import layouts
from qifkg.tables.table_reader import view_names
from tests.documents import plan_file, results_file, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")


@pytest.fixture
def tables(demo_store):
    with open_index(StoreFolder(demo_store)) as index:
        yield index.tables


@pytest.mark.slow
def test_duckdb_is_imported_only_where_it_is_used(demo_store):
    code = "import qifkg, sys; qifkg.Store(sys.argv[1]).query('documents'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, demo_store], text=True).split()
    assert "pyoxigraph" in loaded and "duckdb" not in loaded


def test_no_extension_is_installed_or_loaded_on_demand(tables):
    sql = "SELECT value FROM duckdb_settings() WHERE name LIKE 'auto%known_extensions'"
    assert list(tables.select(sql).rows) == [("false",), ("false",)]


def test_lists_are_parameters_and_answers_can_be_read_side_by_side(tables):
    files = tables.select("SELECT document, file FROM documents")
    sql = "SELECT file FROM documents WHERE document IN $some"
    for document, file in files.rows:
        assert list(tables.select(sql, {"some": {document, "it's"}}).rows) == [(file,)]
    assert list(tables.select(sql, {"some": []}).rows) == []


def test_what_does_not_fit_in_memory_goes_to_a_temporary_folder(tables, tmp_path, monkeypatch):
    monkeypatch.setattr(database, "MEMORY_LIMIT", "48MB")
    monkeypatch.setattr(database, "_MOST_THREADS", 1)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    rows = tables.select("SELECT repeat(i::VARCHAR, 20) FROM range(600000) t(i) ORDER BY -i").rows
    assert next(rows) == ("599999" * 20,)
    assert list(tmp_path.glob("qifkg-spill-*/*"))
    rows.close()
    tables.close()
    assert not list(tmp_path.iterdir())


def test_an_empty_store_has_every_table_and_view(tmp_path):
    StoreFolder(tmp_path).create()
    with open_index(StoreFolder(tmp_path)) as index:
        for name in [*layouts(), *view_names()]:
            assert list(index.tables.select(f"FROM {name}").rows) == []


def test_a_fault_in_sql_is_not_taken_for_damage(tables):
    with pytest.raises(duckdb.BinderException):
        tables.select("SELECT nothing FROM measurements")


def test_a_stores_folder_may_have_any_name(tmp_path):
    path = tmp_path / "it's [a] $b" / "document=ö"
    for file in write(tmp_path, plan=plan_file(), results=results_file()):
        Store(path).ingest(file, validate=False)
    with open_index(StoreFolder(path)) as index:
        sql = "SELECT value, document LIKE 'https:%' FROM readings"
        assert list(index.tables.select(sql).rows) == [("10.05", True)]


@pytest.mark.slow
def test_many_segments_need_no_more_memory_than_one(tables):
    def rows_of_a_rule():
        return sorted(map(str, narrowed_rows(tables, "audit/passed-with-failure")))

    expected = rows_of_a_rule()
    documents = tuple(
        document for (document,) in tables.select("SELECT document FROM documents").rows
    )
    tables.close()
    tables.segments = [*tables.segments, *[replace(tables.segments[0], masked=documents)] * 20]
    assert rows_of_a_rule() == expected
    assert list(tables.select("SELECT count(*) FROM documents").rows) == [(len(documents),)]
