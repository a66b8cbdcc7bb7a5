"""The same document under two names, and two documents with one QPId."""

import re

import pytest

from qifkg import Store, StoreError, verify_bag
from tests.archive_scenes import naming
from tests.documents import document, plan_file, qpid, results, results_file, stored_quads, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")


def arrival(path):
    return re.escape(f"{path.name} (from {path}, ingested ") + r"\d{4}-\d\d-\d\d [\d:]{8} UTC\)"


@pytest.mark.slow
def test_removing_a_name_leaves_the_identical_file(run, tmp_path):
    store, design = Store("qifkg-store"), naming("model.stp")
    write(tmp_path / "in", a=design, copy=design, spaced=design + "\n")
    (tmp_path / "in/model.stp").write_bytes(b"solid")
    store.ingest("in", validate=False, plant="Ulm", units="mm")
    assert store.remove("copy.qif", "spaced.qif") == ["copy.qif", "spaced.qif"]
    assert (store.retrieve("a.qif"), store.retrieve("model.stp")) == (design.encode(), b"solid")
    assert len(list(tmp_path.glob("qifkg-store/originals/*/*"))) == 2
    for name in ("copy", "spaced"):
        (tmp_path / f"in/{name}.qif").unlink()
    Store("never").ingest("in", validate=False, plant="Ulm", units="mm")
    store.export_bag("bag")
    assert verify_bag("bag").ok
    Store("imported").import_bag("bag", validate=False)
    store.reindex()
    assert stored_quads("qifkg-store") == stored_quads("never") == stored_quads("imported")


def test_a_name_goes_without_force_unless_a_link_needs_it(tmp_path):
    store, plan = Store(tmp_path / "store"), plan_file()
    files = {"a": plan, "b": plan, "c": plan, "other": plan_file(name="Other")}
    store.ingest(write(tmp_path, **files, taken=results_file(uri="a.qif")), validate=False)
    assert store.remove("b.qif") == ["b.qif"]
    with pytest.raises(StoreError, match=r"the name a\.qif is needed by taken\.qif"):
        store.remove("a.qif")
    store.remove("other.qif")
    assert store.remove(qpid(1), force=True) == ["a.qif", "c.qif"]


@pytest.mark.slow
def test_a_corrected_file_is_warned_of_and_told_apart(run, tmp_path, caplog):
    (first,) = write(tmp_path / "monday", part=results_file())
    (second,) = write(tmp_path / "tuesday", part=results_file().replace("10.05", "10.06"))
    run("ingest", first, "--no-validate")
    run("ingest", *write(tmp_path, copy=results_file()), "--no-validate")
    assert "same QPId" not in caplog.text
    assert run("ingest", second, "--no-validate").code == 0
    warning = caplog.text
    assert re.search(f"(?s){arrival(second)} has the same QPId.*{arrival(first)}", warning)
    for command in (["retrieve"], ["remove"], ["archive", "show"]):
        said = run(*command, "part.qif").err
        assert all(re.search(arrival(path), said) for path in (first, second)), said
    assert re.search(arrival(first), run("archive", "show", "copy.qif").out)
    assert run("remove", re.search(r"`qifkg remove ([^` ]+)", warning)[1]).code == 0
    assert [row["value"] for row in Store("qifkg-store").query("measurements")] == ["10.06"]


def test_a_key_of_two_kinds_lists_where_its_files_came_from(run, tmp_path):
    files = write(tmp_path, a=document(results(serials=("b.qif",))), b=plan_file(2))
    run("ingest", *files, "--no-validate")
    said = run("trace", "b.qif").err
    assert all(re.search(arrival(path), said) for path in files), said
