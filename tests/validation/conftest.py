import pytest

from qifkg.validation.validator import Validator
from tests.validation.cases import CLEAN, PLAN


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("QIFKG_STORE", raising=False)

    def write_file(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text.encode())

    write_file("plan.qif", PLAN)
    write_file("main.qif", CLEAN)
    return write_file


@pytest.fixture(scope="module")
def validator():
    return Validator()
