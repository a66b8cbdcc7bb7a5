import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qifkg import AmbiguousKeyError, Store, StoreError, UnknownKeyError
from tests.documents import (
    MM,
    characteristics,
    document,
    link,
    listed,
    plan_file,
    qpid,
    results_file,
    stored_quads,
    units,
    write,
)

pytestmark = pytest.mark.usefixtures("core_ontology_only")


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "store")


def items(store):
    return [row["item"] for row in store.query("measurements")]


def snapshot(folder):
    return {p: p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_ingesting_a_file_twice_changes_nothing(store, tmp_path):
    paths = write(tmp_path, plan=plan_file(), taken=results_file())
    assert [file.new for file in store.ingest(paths).files] == [True, True]
    before = snapshot(tmp_path / "store")
    assert [file.new for file in store.ingest(paths).files] == [False, False]
    assert snapshot(tmp_path / "store") == before


def test_a_plan_that_comes_after_its_results_links_up_then(store, tmp_path):
    plan, taken = write(tmp_path, plan=plan_file(), taken=results_file())
    store.ingest(taken)
    assert (items(store), store.status().missing_links) == ([None], 1)
    store.ingest(plan)
    assert (items(store), store.status().missing_links) == (["Bore"], 0)


@pytest.mark.slow
def test_a_second_holder_of_a_qpid_is_kept_and_unsettles_the_link(store, tmp_path):
    *first, twin = write(tmp_path, a=plan_file(), taken=results_file(), b=plan_file(name="Other"))
    store.ingest(first)
    store.ingest(twin)
    assert [d["file"] for d in store.query("documents") if d["qpid"] == qpid(1)] == [
        "a.qif",
        "b.qif",
    ]
    assert (items(store), store.status().ambiguous_links) == ([None], 1)
    with pytest.raises(AmbiguousKeyError, match=r"(?s)a\.qif"):
        store.remove(qpid(1))
    assert store.remove("a.qif") == ["a.qif"]
    assert items(store) == ["Other"]


@pytest.mark.slow
def test_removal_leaves_what_never_having_the_file_would(store, tmp_path):
    plan, taken = write(tmp_path, plan=plan_file(), taken=results_file())
    store.ingest([plan, taken])
    with pytest.raises(StoreError, match=r"plan\.qif is needed by taken\.qif"):
        store.remove(qpid(1))
    store.remove(qpid(1), force=True)
    Store(tmp_path / "other").ingest(taken)
    assert stored_quads(tmp_path / "store") == stored_quads(tmp_path / "other")
    assert len(snapshot(tmp_path / "store/originals")) == 1
    store.reindex()
    assert stored_quads(tmp_path / "store") == stored_quads(tmp_path / "other")
    with pytest.raises(UnknownKeyError):
        store.remove(qpid(1))


@pytest.fixture(scope="module")
def tangle(tmp_path_factory):
    """A chain of three documents, twins of one QPId, and a copy whose name settles a link."""
    folder = tmp_path_factory.mktemp("tangle")
    cites = listed("ExternalQIFReferences", link(1, 5))
    plan = characteristics().replace("DefinitionId>11<", 'DefinitionId xId="11">1<')
    paths = write(
        folder / "files",
        design=plan_file(number=5),
        plan=document(cites + units(MM) + plan, 1),
        twin=plan_file(name="Twin"),
        named=results_file(2, uri="plan.qif"),
        unnamed=results_file(3),
        by_copy=results_file(4, uri="copy.qif"),
        copy=plan_file(name="Twin").replace("\n", "\r\n\r\n"),
    )
    assert Store(folder / "store").ingest(paths).ok
    assert items(Store(folder / "store")) == ["Twin", "Bore", None]
    return paths, stored_quads(folder / "store")


@pytest.mark.slow
@given(data=st.data())
@settings(max_examples=12)
def test_any_order_and_batching_gives_the_same_quads(tangle, tmp_path_factory, data):
    paths, expected = tangle
    folder = tmp_path_factory.mktemp("store")
    waiting = data.draw(st.permutations(paths))
    while waiting:
        count = data.draw(st.integers(1, min(3, len(waiting))))
        Store(folder).ingest(waiting[:count])
        waiting = waiting[count:]
    assert stored_quads(folder) == expected


@pytest.mark.slow
@pytest.mark.parametrize("lost", ["index", "index/checkpoints"])
def test_a_lost_index_comes_back_from_the_originals(store, tmp_path, lost):
    store.ingest(write(tmp_path / "in", plan=plan_file(), taken=results_file()))
    before = stored_quads(tmp_path / "store")
    shutil.rmtree(tmp_path / "in")
    shutil.rmtree(tmp_path / "store" / lost)
    assert stored_quads(tmp_path / "store") == before


def test_a_folder_of_other_files_is_not_made_a_store(tmp_path):
    with pytest.raises(StoreError, match="not a store, and it is not empty"):
        Store(tmp_path).ingest(write(tmp_path, plan=plan_file()))
