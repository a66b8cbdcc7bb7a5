import pytest

from tests.linking.reports import Linked


@pytest.fixture
def linked(tmp_path):
    return lambda *texts: Linked(tmp_path, *texts)
