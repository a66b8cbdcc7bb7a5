"""Segments stay few, and cheap to add to; `check` finds tables that are wrong."""

import json
import math
import shutil
from contextlib import closing

import psutil
import pytest

from qifkg import Store, StoreError
from qifkg.rdf.terms import document_iri
from qifkg.store.index import checkpoints, working_tables
from qifkg.store.index.working_tables import WorkingTables, _merge_plan
from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from qifkg.tables import segments
from qifkg.tables.segments import Segment
from qifkg.tables.table_reader import Tables
from tests.documents import plan_file, results_file, stored_quads, table_rows, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")
#: A manifest, a segment of documents and one of linked groups.
FEWEST = 3


def rows_of(number, value="old", count=1):
    line = json.dumps({"document": document_iri(f"{number:032x}"), "value": value}) + "\n"
    return {"documents": line.encode(), "measurements": line.encode() * count}


class Scratch:
    """Tables with no store around them."""

    def __init__(self, folder):
        self.folder, self.name = folder, None

    def change(self, rows):
        with closing(WorkingTables(self.folder, self.name)) as tables:
            tables.replace({f"{number:032x}": each for number, each in rows.items()})
            self.name = checkpoints.new_name()
            tables.checkpoint(self.name)
        segments.sweep(self.folder, {self.name})
        return segments.read_manifest(self.folder, self.name)

    def values(self):
        with closing(Tables(self.folder, self.name)) as tables:
            return dict(tables.select("SELECT value, count(*) FROM measurements GROUP BY 1").rows)


def test_segments_and_rewritten_rows_grow_with_the_logarithm_of_the_store():
    live, written, count = [], 0, 10_000
    for number in range(count):
        kept, merged = _merge_plan(live, 100)
        rows = 100 + sum(each.rows for each in merged)
        live, written = [*kept, Segment(str(number), 1, rows, {})], written + rows
        assert len(live) <= math.log2(count * 100 / working_tables._SMALL) + 2
    assert written / count < working_tables._SMALL / 2 + 100 * 2 * math.log2(count)


def test_a_change_masks_old_rows_until_their_segment_is_worth_writing_anew(tmp_path):
    scratch = Scratch(tmp_path)
    (large,) = scratch.change({n: rows_of(n, count=500) for n in range(20)})
    first, small = scratch.change({0: rows_of(0, "new"), 1: {}, 20: rows_of(20, "new")})
    assert (first.name, len(first.masked), small.documents) == (large.name, 2, 2)
    assert scratch.values() == {"old": 9000, "new": 2}
    assert len(scratch.change({0: rows_of(0, "newer")})) == 2
    assert scratch.values() == {"old": 9000, "new": 1, "newer": 1}
    (whole,) = scratch.change({n: {} for n in range(2, 6)})
    assert (whole.documents, whole.masked, scratch.values()["old"]) == (16, (), 7000)
    assert scratch.change({n: {} for n in range(21)}) == []
    assert [path.suffix for path in tmp_path.iterdir()] == [".json"]


@pytest.mark.posix("Wine does not count the bytes that a process reads")
@pytest.mark.skipif(not psutil.LINUX, reason="only Linux counts the bytes read from its cache")
def test_one_documents_rows_are_found_without_reading_the_rest(tmp_path, monkeypatch):
    monkeypatch.setattr(working_tables, "_ROW_GROUP", 2048)
    scratch = Scratch(tmp_path)
    documents = {n: rows_of(n, "", 0) for n in range(20)}
    for n, rows in documents.items():
        values = (checkpoints.new_name() * 2 + checkpoints.new_name() for _ in range(2048))
        rows["measurements"] = b"".join(rows_of(n, value)["measurements"] for value in values)
    scratch.change(documents)

    def bytes_read(condition):
        before = psutil.Process().io_counters().read_chars
        sql = f"SELECT max(md5(value)) FROM readings WHERE {condition}"
        assert next(tables.select(sql, {"one": [document_iri(f"{7:032x}")]}).rows)[0]
        return psutil.Process().io_counters().read_chars - before

    with closing(Tables(tmp_path, scratch.name)) as tables:
        bytes_read("true")
        assert bytes_read("document IN $one") < bytes_read("true") / 3


@pytest.fixture
def store(template_copy, tmp_path):
    """A plan and two results, which came one by one, the plan last."""

    def fill(folder):
        files = write(folder, a=results_file(2), b=results_file(3, serial="B"), plan=plan_file())
        for file in files:
            Store(folder / "store").ingest(file, validate=False)

    return StoreFolder(template_copy("plan-last", fill, tmp_path) / "store")


@pytest.mark.slow
def test_a_late_plan_and_a_removal_leave_what_a_new_store_would_have(store, tmp_path, run):
    assert len(list(store.tables.iterdir())) == FEWEST
    with open_index(store) as index:
        before = table_rows(index)
        assert list(index.tables.select("SELECT DISTINCT conformance FROM readings").rows) == [
            ("inside",)
        ]
        index.tables.close()
        Store(store.path).remove("plan.qif", "b.qif", force=True)
        assert table_rows(index) == before
    Store(tmp_path / "new").ingest(tmp_path / "a.qif", validate=False)
    assert stored_quads(store.path) == stored_quads(tmp_path / "new")
    assert run("check", "--store", store.path).code == 0


def rewrite(store, change):
    name = checkpoints.current(store).name
    with open_index(store) as index:
        [(iri,)] = index.tables.select("SELECT document FROM documents WHERE file = 'a.qif'").rows
    with closing(WorkingTables(store.tables, name)) as tables:
        tables.replace({iri[-32:]: change(iri)})
        tables.checkpoint(name)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "flags", "message"),
    [
        (lambda iri: {}, ["--quick"], "a.qif is not in the tables"),
        (lambda iri: rows_of(1), ["--quick"], "which is not stored"),
        (lambda iri: rows_of(int(iri[-32:], 16)), [], "the tables do not say what a.qif says"),
    ],
)
def test_check_finds_wrong_rows_and_reindex_repairs_them(store, run, change, flags, message):
    rewrite(store, change)
    done = run("check", *flags, "--store", store.path)
    assert (done.code, message in done.out) == (1, True)
    assert (
        run("reindex", "--store", store.path).code == run("check", "--store", store.path).code == 0
    )


@pytest.mark.slow
def test_a_damaged_file_is_reported_and_never_merged(store, tmp_path, run):
    [file] = store.tables.glob("*/measurements.parquet")
    file.write_bytes(file.read_bytes()[:-1] + b"!")
    assert "measurements.parquet is damaged" in run("check", "--quick", "--store", store.path).out
    with open_index(store) as index, pytest.raises(StoreError, match="qifkg reindex"):
        table_rows(index)
    with pytest.raises(StoreError, match="qifkg reindex"):
        Store(store.path).ingest(write(tmp_path, c=results_file(4)), validate=False)
    assert (
        run("reindex", "--store", store.path).code == run("check", "--store", store.path).code == 0
    )


@pytest.mark.slow
def test_tables_that_were_deleted_are_rebuilt(store):
    expected = stored_quads(store.path)
    shutil.rmtree(store.tables)
    assert stored_quads(store.path) == expected


@pytest.mark.slow
@pytest.mark.posix("Windows has no limit on the size of a process's files")
def test_the_disk_fills_while_duckdb_writes(store, tmp_path, run, monkeypatch):
    import resource

    flush, limits = WorkingTables.flush, resource.getrlimit(resource.RLIMIT_FSIZE)

    def flush_with_no_room(tables):
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
        try:
            flush(tables)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    published = checkpoints.current(store)
    with monkeypatch.context() as patch, pytest.raises(StoreError, match=r"cannot write.*parquet"):
        patch.setattr(WorkingTables, "flush", flush_with_no_room)
        Store(store.path).ingest(write(tmp_path, c=results_file(4)), validate=False)
    assert checkpoints.current(store) == published
    assert len(Store(store.path).query("measurements")) == 3
    assert run("check", "--store", store.path).code == 0
    assert len(list(store.tables.iterdir())) == FEWEST
