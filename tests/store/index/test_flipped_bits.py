"""A changed bit in a small file of the index must never pass for another answer."""

import json
from dataclasses import asdict

import pytest

from qifkg import Store
from qifkg.store.index import checkpoints, working_tables
from qifkg.store.record.folder import StoreFolder
from qifkg.tables import segments
from tests.documents import plan_file, results_file, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")


@pytest.fixture
def store(tmp_path, monkeypatch):
    """Its manifest masks the rows of a removed file."""
    monkeypatch.setattr(working_tables, "_SMALL", 0)
    home = tmp_path / "qifkg-store"
    results = {f"r{n}": results_file(n, serial=f"SN-{n}") for n in range(2, 7)}
    Store(home).ingest(write(tmp_path, plan=plan_file(), **results), validate=False)
    Store(home).remove("r2.qif")
    return StoreFolder(home)


def flip_after(path, marker):
    data = bytearray(path.read_bytes())
    data[data.index(marker) + len(marker)] ^= 1
    path.write_bytes(data)


def each_flip(path):
    """Leave the file with one changed bit after another."""
    whole = path.read_bytes()
    for bit in range(8 * len(whole)):
        data = bytearray(whole)
        data[bit // 8] ^= 1 << bit % 8
        path.write_bytes(data)
        yield bit


def manifest_in(store):
    return segments.manifest_path(store.tables, checkpoints.current(store).name)


@pytest.mark.slow
def test_a_flipped_bit_in_the_manifest_brings_no_removed_row_back(store, run):
    right = run("query", "measurements", "--format", "csv").out
    flip_after(manifest_in(store), b"qifkg/doc/")
    assert run("check", "--quick").code == 1
    done = run("query", "measurements", "--format", "csv")
    assert (done.code, done.out, "r2.qif" in right) == (0, right, False)


@pytest.mark.slow
def test_no_bit_of_the_manifest_can_change_what_it_says(store):
    path = manifest_in(store)
    right = segments.read_manifest(store.tables, path.stem)
    for bit in each_flip(path):
        try:
            assert segments.read_manifest(store.tables, path.stem) == right, bit
        except segments.DamagedTablesError:
            continue


def test_no_bit_of_the_pointer_can_change_what_it_says(store):
    right = checkpoints.current(store)
    for bit in each_flip(store.index / "current.json"):
        found = checkpoints.current(store)
        assert found in (None, right) or found.stamp != right.stamp, bit


def test_the_files_of_index_version_3_have_no_checksum_and_are_read(store):
    path, newest = manifest_in(store), checkpoints.current(store)
    right = segments.read_manifest(store.tables, path.stem)
    path.write_text(json.dumps(list(map(asdict, right))))
    pointer = store.index / "current.json"
    pointer.write_text(json.dumps(json.loads(pointer.read_text()) | {"fingerprint": newest.stamp}))
    assert segments.read_manifest(store.tables, path.stem) == right
    assert checkpoints.current(store) == newest


def test_a_flipped_bit_in_the_catalogue_never_reaches_the_graph(tmp_path, run):
    store = Store(tmp_path / "qifkg-store")
    plan, taken = write(tmp_path, plan=plan_file(), taken=results_file())
    store.ingest(taken, validate=False, plant="Ulm")
    flip_after(tmp_path / "qifkg-store/index/catalog.sqlite", b'"plant": "')
    assert "does not match its checksum" in run("check", "--quick").out
    assert "run `qifkg reindex`" in run("archive", "search").err
    assert run("retrieve", "taken.qif").out == results_file()
    store.ingest(plan, validate=False)
    assert list(store.frame("inspections")["plant"]) == ["Ulm"]
