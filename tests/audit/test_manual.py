import pytest

from qifkg.audit.manual import TABLES, current_text
from qifkg.folders import DATA


@pytest.mark.parametrize("page", TABLES)
def test_the_reference_tables_are_current(page):
    written = (DATA / "docs" / page).read_text(encoding="utf-8")
    assert written == current_text(page), "run: python -m qifkg.audit.manual"
