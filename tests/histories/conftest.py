from functools import cache

import pytest

from qifkg import Store
from tests.histories.truth import history_of


@pytest.fixture(scope="package")
def built_at_once(tmp_path_factory):
    """For a seed, a folder with the history's `files` and a `store` of them."""

    @cache
    def build(seed):
        folder = tmp_path_factory.mktemp(f"history-{seed}")
        files = history_of(seed).write(folder / "files")
        assert Store(folder / "store").ingest(files, validate=False).ok
        return folder

    return build


@pytest.fixture
def history(seed):
    return history_of(seed)


@pytest.fixture
def folder(seed, built_at_once, core_ontology_only):
    return built_at_once(seed)


@pytest.fixture
def store(folder):
    """Its documents are not to be changed."""
    return Store(folder / "store")
