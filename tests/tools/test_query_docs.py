import pytest

from qifkg.data_folders import DATA
from tools.query_docs import TABLES, current_text


@pytest.mark.parametrize("page", TABLES)
def test_the_reference_tables_are_current(page):
    written = (DATA / "docs" / page).read_text(encoding="utf-8")
    assert written == current_text(page), "run: python -m tools.query_docs"
