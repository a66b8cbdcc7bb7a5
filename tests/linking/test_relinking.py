"""A write links again only what it touches, and leaves what a rebuild would."""

import pytest

from qifkg import Store
from qifkg.linking.linker import Linker
from tests.documents import write
from tests.linking.reports import BAD, GOOD, Size, build, shaft

pytestmark = pytest.mark.usefixtures("core_ontology_only")

FILES = {
    "failed": shaft(1, BAD),
    "other": shaft(2, GOOD, serial="S2"),
    "built": build(3, "G1", "S1"),
    "swapped": build(4, "G1", "S3"),
    "corrected": shaft(5, BAD, serial="S4", day=1, earlier=[1]),
    "hole": shaft(6, Size(6, "Cross hole", 6), serial="S5"),
}


@pytest.mark.parametrize(
    ("name", "groups"),
    [("other", "s2"), ("failed", "s1 s4"), ("swapped", "g1 s1 s3 s4"), ("built", "g1 s1 s3 s4")],
)
def test_which_groups_a_document_touches(linked, name, groups):
    tables = linked(*list(FILES.values())[:-1]).index.tables
    file = f"f{list(FILES).index(name) + 1}.qif"
    [(document,)] = tables.select(
        "SELECT document FROM documents WHERE file = $f", {"f": file}
    ).rows
    found = Linker(tables).groups_touched_by([document])
    assert {key.removeprefix("serial ") for key in found} == set(groups.split())


@pytest.mark.slow
def test_each_write_leaves_what_check_expects(tmp_path, run):
    for path in write(tmp_path, **FILES):
        Store("qifkg-store").ingest(path, validate=False)
        assert run("check").code == 0
    for name in ("hole", "swapped", "corrected", "failed"):
        assert run("remove", "--force", f"{name}.qif").code == 0
        assert run("check").code == 0


def test_check_finds_a_part_that_was_not_linked_again(tmp_path, run, monkeypatch):
    first, second = write(tmp_path, a=shaft(1, GOOD), b=shaft(2, BAD))
    Store("qifkg-store").ingest(first, validate=False)
    with monkeypatch.context() as patch:
        patch.setattr(Linker, "groups_touched_by", lambda self, documents: set())
        Store("qifkg-store").ingest(second, validate=False)
    found = run("check")
    assert found.code == 1
    assert "index does not join parts" in found.out + found.err
    assert "tables do not join parts" in found.out + found.err
