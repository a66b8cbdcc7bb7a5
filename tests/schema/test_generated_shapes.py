import csv
import re

import pytest

from qifkg.data_folders import DATA, SHAPES
from qifkg.errors import QifkgError
from qifkg.schema import value_patterns
from qifkg.schema.build import shape_files
from qifkg.schema.identities import declared, repaired
from qifkg.schema.reference_sites import find_sites, unstated
from qifkg.vocabulary.schema_types import qif2, qif3
from qifkg.vocabulary.toml_tables import table

GENERATED = SHAPES / "generated" / "3.0"


@pytest.mark.slow
def test_the_generated_shapes_are_current():
    texts = shape_files(qif3(), "3.0") | shape_files(qif2(), "2.0")
    files = {DATA / name: text for name, text in texts.items()}
    assert {path for path in GENERATED.parent.rglob("*") if path.is_file()} == files.keys()
    assert [path.name for path, text in files.items() if path.read_bytes() != text.encode()] == []


def test_every_constraint_is_accounted_for_by_shapes_that_exist():
    with (GENERATED / "constraints.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    kinds = [row["kind"] for row in rows]
    assert [kinds.count(kind) for kind in ("key", "keyref", "unique")] == [502, 510, 1]
    files = [*GENERATED.glob("*.ttl"), *SHAPES.glob("*.ttl")]
    names = {n for f in files for n in re.findall(r"(?m)^\S+", f.read_text(encoding="utf-8"))}
    assert all(row["shapes"] and names >= set(row["shapes"].split()) for row in rows)


def test_the_dead_keyrefs_are_found_and_repaired(reference):
    listed = (reference / "expected/dead-keyrefs.tsv").read_text(encoding="utf-8").split()[1:]
    assert len(listed) == 59
    assert set(listed) <= {c.name for c in declared(qif3()) if c.is_dead}
    assert [c.name for c in repaired(qif3()).values() if c.is_dead] == []


def test_every_reference_has_a_stated_target(monkeypatch):
    constraints = repaired(qif3())
    assert unstated(qif3(), find_sites(qif3(), constraints)) == []
    monkeypatch.delitem(table("targets")["elements"], "FormalStandardId")
    with pytest.raises(QifkgError, match="PreInspectionTraceabilityType/FormalStandardId"):
        find_sites(qif3(), constraints)


def test_every_reference_attribute_has_a_shape():
    text = (GENERATED / "references.ttl").read_text(encoding="utf-8")
    declared_ = {a for name in qif3().complex_types for a in qif3().type(name).attributes}
    names = declared_ & table("references")["attributes"].keys()
    assert names
    assert [name for name in names if f"\ns:ref.{name} " not in text] == []


def test_every_validation_count_has_a_meaning():
    counts = {slot.name for slot in qif3().type("ValidationCountsType").slots.values()}
    assert counts - table("counts")["validation"].keys() == {"WeldSymbolSetCount"}


@pytest.mark.parametrize(("least", "most"), [(0, 255), (1, 255), (1, 1000), (0, 9)])
def test_the_pattern_for_a_range_of_whole_numbers(least, most):
    matches = re.compile(value_patterns.whole_numbers(least, most)).fullmatch
    assert [n for n in range(-3, 1200) if matches(str(n))] == list(range(least, most + 1))
