"""Damaged files end in a clear error or a stored document. A traceback fails the test by itself."""

import copy
import csv
import io
import json
import random
import re
import shutil
from functools import cache

import pyoxigraph as ox
import pytest
from lxml import etree

from qifkg.conversion import map_all, open_files
from qifkg.demo import write_archive
from qifkg.inspections.inspection_mapper import InspectionMapper
from qifkg.mapping.index_quads import index_nquads
from qifkg.validation.findings import finding_quads
from qifkg.validation.validator import Validator
from tests.tiers import slow_but_the_first

pytestmark = pytest.mark.usefixtures("core_ontology_only")

validator = cache(Validator)

JUNK = [
    *("", " ", "0", "-0", "-1", "007", "+5", "1,5", "1e999", "1e-999", "NaN", "-INF", "9" * 5000),
    *("4294967296", "٣", "²", "true", "1 2", 'a"b\\', "a\nb\rc", "\x85\u2028", "<>{}|^`#%", "😀"),
    *("0000-01-01T00:00:00", "0001-01-01T00:00:00+14:00", "9999-12-31T24:00:00", "AAAA", "=1+1"),
    "00000000-0000-0000-0000-000000000000",
]
ATTRIBUTES = [
    "id",
    "xId",
    "n",
    "linearUnit",
    "asmPathId",
    "{http://www.w3.org/2001/XMLSchema-instance}type",
]


def cut(data, chance):
    start = chance.randrange(len(data))
    return data[:start] + (
        data[start + chance.randrange(1, 99) :] if chance.random() < 0.5 else b""
    )


def flipped(data, chance):
    changed = bytearray(data)
    for _ in range(chance.randint(1, 2)):
        changed[chance.randrange(len(data))] ^= 1 << chance.randrange(8)
    return bytes(changed)


def swap(element, other, chance):
    if other not in element.iterancestors() and element not in other.iterancestors():
        first, second = copy.deepcopy(element), copy.deepcopy(other)
        element.getparent().replace(element, second)
        if other is not element:
            other.getparent().replace(other, first)


def drop(element, other, chance):
    element.getparent().remove(element)


def repeat(element, other, chance):
    element.addnext(copy.deepcopy(element))


def rename(element, other, chance):
    element.tag = other.tag


def junk_text(element, other, chance):
    element.text = chance.choice(JUNK)


def junk_attribute(element, other, chance):
    element.set(chance.choice([*element.attrib] or ATTRIBUTES), chance.choice(JUNK))


def wrong_reference(element, other, chance):
    root = element.getroottree().getroot()
    ids = root.xpath("//@id") or ["1"]
    holder = chance.choice(root.xpath("//*[@id or (not(*) and contains(name(), 'Id'))]") or [root])
    attribute = "id" if "id" in holder.attrib else chance.choice(["xId", None, None])
    if attribute:
        holder.set(attribute, chance.choice(ids))
    else:
        holder.text = chance.choice(ids)


def in_tree(*changes):
    def damage(data, chance):
        root = etree.fromstring(data)
        for _ in range(chance.choice([1, 3, 20])):
            if elements := list(root.iterdescendants(etree.Element)):
                chance.choice(changes)(chance.choice(elements), chance.choice(elements), chance)
        return etree.tostring(root, encoding="utf-8")

    return damage


CHANGES = (swap, drop, repeat, rename, junk_text, junk_attribute, wrong_reference)
DAMAGE = {
    "cut": cut,
    "flipped": flipped,
    **{change.__name__: in_tree(change) for change in CHANGES},
    "mixed": in_tree(*CHANGES),
}


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    write_archive(folder, results=4)
    return sorted(folder.rglob("*.qif"))


def write_damaged(originals, folder, kind, seed):
    """A copy of the files with about half of them damaged, so that they still cite each other."""
    chance = random.Random(f"{kind} {seed}")
    folder.mkdir()
    for path in originals:
        if chance.random() < 0.6:
            (folder / path.name).write_bytes(DAMAGE[kind](path.read_bytes(), chance))
        else:
            shutil.copy(path, folder)
    return folder


def assert_strict(nquads):
    lines = nquads.split("\n")[:-1]
    assert len(set(ox.parse(nquads, ox.RdfFormat.N_QUADS))) == len(lines)


def assert_each_file_is_mapped_or_refused(folder):
    library = open_files(folder)
    read = [file.label for files in library.files.values() for file in files]
    assert sorted(read + [e.file for e in library.errors]) == sorted(map(str, folder.iterdir()))
    assert all(error.cause and "\n" not in error.cause for error in library.errors)
    for mapped in map_all(library):
        assert_strict(mapped.nquads())
        assert_strict(index_nquads(mapped, geometry=False))
    mapper = InspectionMapper(library)
    for digest, files in library.files.items():
        findings = validator().validate(mapper.map(digest), mapper, files[0].name)
        assert all(finding.line and "\n" not in finding.message for finding in findings)
        assert_strict(finding_quads("urn:document", findings))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", DAMAGE)
def test_the_quads_of_damaged_files_are_strict_and_distinct(originals, tmp_path, kind, seed):
    assert_each_file_is_mapped_or_refused(write_damaged(originals, tmp_path / "in", kind, seed))


@pytest.mark.slow
@pytest.mark.parametrize("version", ["2.0", "2.1", "3.0"])
def test_so_are_those_of_damaged_samples(reference, tmp_path, version):
    found = (p for p in (reference / "samples" / version).rglob("*") if p.suffix.lower() == ".qif")
    small = {path.name: path for path in sorted(found) if path.stat().st_size < 100_000}
    folder = write_damaged(small.values(), tmp_path / "in", "mixed", 0)
    assert_each_file_is_mapped_or_refused(folder)


@pytest.mark.slow
def test_every_document_of_a_demo_with_faults_is_validated(run):
    done = run("demo", "--faults")
    assert done.code == 0
    assert "not validated" not in done.err + done.out


def measurements_in(path):
    """Those that stand where the schema has them."""
    steps = "Results MeasurementResultsSet MeasurementResults MeasuredCharacteristics"
    found = etree.parse(path).iterfind(
        "/".join(f"{{*}}{step}" for step in [*steps.split(), "CharacteristicMeasurements", "*"])
    )
    return sum(element.tag.endswith("CharacteristicMeasurement") for element in found)


@pytest.mark.parametrize(
    "kind", slow_but_the_first(["mixed", "cut", "flipped", "junk_text", "wrong_reference"])
)
def test_damaged_files_through_the_commands(originals, run, tmp_path, kind):
    folder = write_damaged(originals, tmp_path / "in", kind, 100)
    converted, ingested = run("convert", "in", "--format", "nq"), run("ingest", "in", "--jobs", "1")
    assert_strict(converted.out)
    assert "is not indexed" not in ingested.err
    assert "not validated" not in ingested.err
    refused = set(re.findall(r"^error: in.([^:]+)(?::\d+)?: \w", ingested.err, re.MULTILINE))
    assert converted.code == ingested.code == (2 if refused else 0)
    validated = run("validate", "in", "--format", "json", "--jobs", "1")
    failed = any(row["severity"] == "error" for row in json.loads(validated.out)["findings"])
    assert validated.code == (2 if refused else failed)
    stored = {path.name: path for path in folder.iterdir() if path.name not in refused}

    def table(name):
        done = run("query", name, "--format", "csv")
        assert done.code == 0
        return list(csv.DictReader(io.StringIO(done.out.removeprefix("\ufeff"), newline="")))

    documents, measurements = table("documents"), table("measurements")
    assert sorted(row["file"] for row in documents) == sorted(stored)
    for name, path in stored.items():
        assert sum(row["file"] == name for row in measurements) == measurements_in(path)
    keys = [row["qpid"] for row in documents] + [row["serial"] for row in measurements]
    for key in random.Random(kind).sample(sorted(set(keys) - {""}), 3):
        done = run("trace", "--", key)
        assert done.out if done.code == 0 else (done.code, done.err[:6]) == (2, "error:")
