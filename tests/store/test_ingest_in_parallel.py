import pytest

from qifkg import Store
from qifkg.store.index import process_pool
from tests.documents import stored_quads

pytestmark = pytest.mark.slow


def test_several_processes_give_the_same_quads(demo_archive, demo_store, tmp_path, monkeypatch):
    monkeypatch.setattr(process_pool, "_WORTH_WORKERS", 0)
    assert Store(tmp_path).ingest(demo_archive.folder, jobs=2).ok
    assert stored_quads(tmp_path) == stored_quads(demo_store)
