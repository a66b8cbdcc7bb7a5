"""Proofs over all that the 2.0 schema allows, from its generated tables."""

import itertools
import re
from collections import deque

import pytest
from lxml import etree

from qifkg.rdf.terms import QIF, QIF2, TYPE, kg
from qifkg.vocabulary import qif2_names
from qifkg.vocabulary.qif2_blend import blend
from qifkg.vocabulary.schema_types import Form, qif2, qif3
from qifkg.vocabulary.toml_tables import table
from tests.mapping.qif2.documents import source_of, walked

FIRST_VALUE = 7_000_000


def place_of(old, holder):
    """The slot that an element with the content of 2.0 ends in."""
    route = holder.route(old.name)
    own = holder.slots.get(qif2().tag(old.name))
    return route[-1] if len(route) > 1 or (route and not own) else own


@pytest.fixture(scope="module")
def places():
    """Each slot of 2.0 with each type that holds it after rewriting, and a path to there."""
    found, seen = [], set()
    queue = deque([(qif2().root, blend().root, ())])
    while queue:
        earlier, later, path = queue.popleft()
        if (earlier, later) in seen:
            continue
        seen.add((earlier, later))
        for tag, old in earlier.slots.items():
            slot = place_of(old, later)
            held = later if tag in later.dissolved else slot and slot.type
            found.append((earlier, old, slot, held, (*path, old)))
            if held:
                queue.append((old.type, held, (*path, old)))
            if held and "OppositeParallel" in held.name:
                angled = blend().type(held.name.replace("Parallel", "Angled"))
                queue.append((old.type, angled, (*path, old)))
    return found


def label(earlier, old):
    return f"{earlier.name}/{old.name}"


def test_every_element_has_a_term(places):
    assert len(places) > 5000
    assert [label(e, old) for e, old, _, held, _ in places if held is None] == []
    terms = {slot.predicate for _, _, slot, _, _ in places if slot}
    assert all(term.startswith((f"<{QIF}", f"<{QIF2}")) for term in terms)


def test_every_attribute_and_text_has_a_term(places):
    lost = set()
    for earlier, old, _, held, _ in places:
        inner = held.text_slot.type if held.text_slot and old.type.builtin else held
        for name in old.type.attributes:
            if inner.attributes.keys().isdisjoint(qif2_names.attribute_names(name)):
                lost.add(f"{label(earlier, old)}/@{name}")
        if old.type.builtin and not inner.builtin:
            lost.add(f"{label(earlier, old)}/text()")
        if old.type.form is Form.REFERENCE and inner.form is not Form.REFERENCE:
            lost.add(f"{label(earlier, old)} is no edge")
    assert sorted(lost) == []


def test_every_enumerated_value_but_a_verdict_is_one_of_the_later_type(places):
    strangers = set()
    for _, old, _, held, _ in places:
        allowed = held.facet("enumeration")
        for value in (allowed and old.type.facet("enumeration")) or ():
            if held.literal(value).strip('"') not in allowed:
                strangers.add((old.type.name, value))
    assert strangers == {("CharacteristicStatusEnumType", "BASIC")}


def test_every_rule_of_the_table_is_needed(places):
    moved = {old.name for _, old, slot, _, _ in places if slot and slot.predicate != old.predicate}
    for pattern in table("qif2")["elements"]:
        assert any(re.fullmatch(pattern, name) for name in moved), pattern
    types = [*qif2().complex_types, *qif2().simple_types]
    for pattern in table("qif2")["types"]:
        assert any(re.fullmatch(pattern, name) for name in types), pattern


def test_traceability_has_the_terms_of_qif3_throughout(places):
    module = qif2().modules["Traceability"]
    inside = [(e, old, slot) for e, old, slot, _, _ in places if e.name in module["complexTypes"]]
    assert {e.name for e, _, _ in inside} == set(module["complexTypes"])
    assert all(qif3().has_type(name) for name in [*module["complexTypes"], *module["simpleTypes"]])
    own = {label(e, old) for e, old, slot in inside if not slot.predicate.startswith(f"<{QIF}")}
    # 3.0 refers to a standard by id, and describes it in other words.
    assert own == {
        "InspectionProgramType/FormalStandard",
        "PreInspectionTraceabilityType/FormalStandard",
    }


def test_every_entry_of_the_traceability_dictionary_has_a_term(reference, places):
    def scanned(name):
        return re.sub("[ilI1]+", "l", name).lower()

    text = (reference / "traceability-dictionary-2.0.txt").read_text(encoding="utf-8")
    entries = set(re.findall(r"^element (\w+/\w+)\s*$", text, re.MULTILINE))
    covered = {scanned(label(e, old)) for e, old, slot, _, _ in places if slot}
    assert len(entries) > 90
    assert sorted(entry for entry in entries if scanned(entry) not in covered) == []


@pytest.fixture(scope="module")
def everything(places):
    """A document with every place in it, and no two values alike."""
    values = map(str, itertools.count(FIRST_VALUE))
    root = etree.Element(qif2().tag("QIFDocument"), versionQIF="2.0.0")
    elements = {(): root}
    for *_, path in places:
        key = tuple(slot.name for slot in path)
        if key not in elements:
            type_ = path[-1].type
            element = elements[key] = etree.SubElement(elements[key[:-1]], qif2().tag(key[-1]))
            element.attrib.update({name: next(values) for name in type_.attributes})
            element.text = next(values) if type_.builtin else None
    return etree.tostring(root), int(next(values))


@pytest.mark.slow
@pytest.mark.parametrize("rewritten", [True, False])
def test_no_value_is_lost_and_nothing_is_unknown(everything, rewritten):
    data, end = everything
    source = source_of(data, "0" * 32)
    document = walked(source if rewritten else source.as_written())
    odd = [n for n in document.nodes.values() if kg("irregularity") in n.properties]
    assert [n.term for n in odd if rewritten or document.unknown] == []
    assert document.unknown == 0
    found = set(map(int, re.findall(r"(?<!\d)7\d{6}(?!\d)", document.ntriples())))
    assert end - FIRST_VALUE > 5000
    assert sorted(set(range(FIRST_VALUE, end)) - found) == []


def test_every_class_and_property_is_declared(everything):
    from qifkg.store.index.ontology_graph import ontology_quads

    declared = {line.partition(" ")[0] for line in ontology_quads().splitlines()}
    nodes = walked(source_of(everything[0])).nodes.values()
    used = {term for node in nodes for term in (*node.properties, *node.properties[TYPE])}
    assert sorted(term for term in used - declared if "qifkg" in term) == []
