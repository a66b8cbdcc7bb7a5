from pathlib import Path

import pytest

from qifkg import Store
from tests.documents import write
from tests.reports.workbooks import Report

CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture
def fair(run, tmp_path):
    def make(store, serial="SN-1", *more):
        done = run("fair", serial, "-o", "fair.xlsx", "--store", store, *more)
        assert done.code in (0, 1), done.err
        return Report(tmp_path / "fair.xlsx", done)

    return make


@pytest.fixture
def store_of(tmp_path):
    """A store of files below `tests/cases`, and of texts by name."""

    def make(*cases, **files):
        paths = [CASES / case for case in cases] + write(tmp_path / "files", **files)
        Store(tmp_path / "store").ingest(paths, validate=False)
        return tmp_path / "store"

    return make
