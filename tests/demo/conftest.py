import pytest

from qifkg.demo import FAULTS, write_archive


@pytest.fixture(scope="package")
def clean(tmp_path_factory):
    return write_archive(tmp_path_factory.mktemp("clean"))


@pytest.fixture(scope="package")
def faulty(tmp_path_factory):
    return write_archive(tmp_path_factory.mktemp("faulty"), faults=FAULTS)


@pytest.fixture(scope="package")
def larger(tmp_path_factory):
    return write_archive(tmp_path_factory.mktemp("larger"), results=91, seed=7)
