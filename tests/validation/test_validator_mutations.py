"""Seeded damage to the official samples, with lxml's XSD validation as the judge."""

import copy
import csv
from collections import Counter, defaultdict
from random import Random

import pytest
from lxml import etree

from qifkg.mapping.source import read_source
from qifkg.reading.line_numbers import line_of
from qifkg.validation.validation_settings import Settings
from qifkg.validation.validator import Validator
from qifkg.vocabulary.schema_types import Form, qif3
from tests.validation.cases import CLEAN
from tests.validation.documents import findings_of
from tests.validation.mutations import MUTATIONS

pytestmark = pytest.mark.slow

SCHEMA_RULES = {"structure", "duplicate-id", "reference", "unit-name"}
#: Any object may stand there.
UNTYPED = ("/ObjectId",)


@pytest.fixture(scope="module")
def validator():
    return Validator(Settings(skip=frozenset(["links"])))


@pytest.fixture(scope="module")
def samples(reference):
    """From the smallest to the largest."""
    files = [p for p in (reference / "samples/3.0").rglob("*") if p.suffix.lower() == ".qif"]
    return sorted(files, key=lambda path: (path.stat().st_size, path.name))


def schema_faults(validator, root):
    findings = findings_of(validator, {"a.qif": etree.tostring(root)})
    return [finding for finding in findings if finding.rule in SCHEMA_RULES]


@pytest.fixture(scope="module")
def small_trees(samples, validator):
    texts = [path.read_bytes() for path in samples if path.stat().st_size < 18_000]
    texts += [CLEAN.replace(' id="3"/>', "/>").encode()] * 6
    parser = etree.XMLParser(remove_comments=True)
    trees = [etree.fromstring(text, parser) for text in texts]
    return [tree for tree in trees if not schema_faults(validator, tree)]


def test_structure_agrees_with_the_schema(small_trees, validator, official_xsd):
    random, verdicts = Random(1), Counter()
    while verdicts.total() < 1000:
        root, mutate = copy.deepcopy(random.choice(small_trees)), random.choice(MUTATIONS)
        element = random.choice(list(root.iter())[1:])
        what = root.getroottree().getelementpath(element)
        if done := mutate(element, random):
            accepted = official_xsd.validate(etree.fromstring(etree.tostring(root)))
            rules = {finding.rule for finding in schema_faults(validator, root)}
            assert "structure" not in rules if accepted else rules, (what, mutate.__name__, done)
            verdicts[mutate.__name__, accepted] += 1
    assert all(verdicts[mutate.__name__, False] > 50 for mutate in MUTATIONS)
    assert sum(count for (_, accepted), count in verdicts.items() if accepted) > 100


def references(element, type_, path=""):
    """Each reference below an element, with the path that is its kind."""
    path += "/" + etree.QName(element).localname
    if type_.form is Form.REFERENCE:
        yield path, element
    for child in element:
        if slot := type_.slots.get(child.tag):
            yield from references(child, slot.type, path)


def test_a_redirected_reference_that_the_schema_rejects_is_rejected(
    small_trees, validator, official_xsd
):
    random, rejected = Random(2), 0
    trees = [tree for tree in small_trees if any(references(tree, qif3().root))]
    for _ in range(200):
        root = copy.deepcopy(random.choice(trees))
        path, element = random.choice(list(references(root, qif3().root)))
        element.text = random.choice(root.xpath("//@id"))
        if not official_xsd.validate(root):
            rejected += 1
            assert schema_faults(validator, root), (path, element.text)
    assert rejected > 80


@pytest.fixture(scope="module")
def kinds(samples):
    """For each kind of reference, the smallest sample that has one."""
    found = {}
    for path in samples:
        root = read_source(path.read_bytes(), path.name, "unused").root
        for kind, element in references(root, qif3().root):
            if element.get("xId") is None:
                found.setdefault(kind, path)
    return found


def test_the_kinds_include_those_that_the_official_checks_miss(kinds, reference):
    with (reference / "expected/unchecked-references.tsv").open(encoding="utf-8") as file:
        missed = {row["path"] for row in csv.DictReader(file, delimiter="\t")}
    assert len(kinds) >= 214
    assert missed <= kinds.keys()


@pytest.mark.parametrize("fault", ["dangling", "wrong type"])
def test_every_kind_of_reference_is_checked(kinds, validator, fault):
    by_file, random = defaultdict(set), Random(3)
    for kind, path in kinds.items():
        if fault == "dangling" or not kind.endswith(UNTYPED):
            by_file[path].add(kind)
    for path, wanted in by_file.items():
        root = read_source(path.read_bytes(), path.name, "unused").root
        choices = defaultdict(list)
        for kind, element in references(root, qif3().root):
            if kind in wanted and element.get("xId") is None:
                choices[kind].append(element)
        ids = {kind: str(900_000 + at) for at, kind in enumerate(choices)}
        for kind, elements in choices.items():
            random.choice(elements).text = ids[kind]
        if fault == "wrong type":
            add_decoys(root, ids.values())
        data = etree.tostring(root)
        found = {(f.line, f.message) for f in schema_faults(validator, etree.fromstring(data))}
        words = "is not the id of any object" if fault == "dangling" else "is an Algorithm"
        for kind, element in references(etree.fromstring(data), qif3().root):
            if element.text == ids.get(kind):
                lines = [line for line, text in found if f" {ids[kind]} {words}" in text]
                assert lines == [line_of(element)], kind


def add_decoys(root, ids):
    """Objects of a type that these references do not point at."""
    decoys = etree.SubElement(root, qif3().tag("AlgorithmDefinitions"))
    for decoy in ids:
        etree.SubElement(decoys, qif3().tag("Algorithm"), id=decoy)
