"""An ingest or import that undoes what a user did must say so."""

import pytest

from qifkg import Store
from tests.documents import plan_file, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")


@pytest.fixture
def store(tmp_path, run):
    store = Store(tmp_path / "qifkg-store")
    write(tmp_path / "in", a=plan_file(), b=plan_file(9))
    store.ingest("in", validate=False, units="inch,degree", plant="Ulm")
    return store


def test_a_declaration_that_is_replaced_is_named_and_one_that_is_added_is_not(store, caplog):
    store.ingest("in", validate=False, units="degree", plant="Ulm", timezone="UTC")
    assert not caplog.messages
    store.ingest("in", validate=False, units="mm", plant="Graz")
    assert caplog.messages == [
        "warning: replaced the declared units inch with mm for 2 files (a.qif, b.qif)",
        "warning: replaced the declared plant Ulm with Graz for 2 files (a.qif, b.qif)",
    ]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["b", "renamed"])
def test_a_removed_file_that_comes_back_is_named_once(store, tmp_path, caplog, name):
    store.remove("b.qif")
    store.reindex()
    for _ in range(2):
        store.ingest(write(tmp_path / "in", **{name: plan_file(9)}), validate=False)
    assert caplog.messages == [
        f"warning: 1 file that had been removed is back in the store ({name}.qif)"
    ]


def test_a_bag_says_what_it_brings_back(store, run, caplog):
    assert run("archive", "export", "bag").code == 0
    store.remove("b.qif")
    store.ingest("in/a.qif", validate=False, withdraw="plant")
    assert run("archive", "import", "bag").code == 0
    assert caplog.messages == [
        "warning: 1 file that had been removed is back in the store (b.qif)",
        "warning: a.qif: the bag's declaration changes what is declared from units inch, degree "
        "to units inch, degree; plant Ulm",
    ]
