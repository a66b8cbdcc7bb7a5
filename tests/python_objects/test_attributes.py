"""The attributes of the objects, held against the triples of the graph."""

import keyword
import subprocess
import sys
from collections import defaultdict
from datetime import UTC, date, datetime
from pathlib import Path

import pyoxigraph as ox
import pytest

import qifkg
from qifkg.conversion import map_all, open_files
from qifkg.python_objects.chosen_nodes import of_documents
from qifkg.rdf.quads import parse_quads
from qifkg.rdf.terms import KG, PREFIXES, QIF, RDF, XSD, document_iri
from tests.documents import document, listed, plan_file, results_file, write

ROOT = Path(__file__).parents[2]
DOCUMENT = document_iri("0" * 32)
PREFIX_OF = {iri: prefix for prefix, iri in PREFIXES.items()}
NUMBERS = {"integer": int, "decimal": float, "double": float, "float": float}
READERS = NUMBERS | {"boolean": "true".__eq__, "dateTime": datetime.fromisoformat}


def of_triples(*triples):
    """The objects of one document, from triples that no file need give."""
    made = [ox.Triple(ox.NamedNode(DOCUMENT + s), ox.NamedNode(p), o) for s, p, o in triples]
    return qifkg.Objects(of_documents(lambda iri: made, [DOCUMENT]))


def as_list(value):
    return value if isinstance(value, list) else [] if value is None else [value]


def full_name(iri):
    base = next(base for base in PREFIX_OF if iri.startswith(base))
    return f"{PREFIX_OF[base]}_{iri.removeprefix(base)}"


def compare(paths):
    """Assert that every triple is an attribute's value, and no other; give the properties."""
    objects, expected = qifkg.objects(paths), defaultdict(set)
    for mapped in map_all(open_files(paths)):
        for subject, verb, value, _ in parse_quads(mapped.ntriples()):
            if isinstance(value, ox.Literal):
                read = READERS.get(value.datatype.value.removeprefix(XSD), str)
                expected[subject.value, verb.value].add(read(value.value))
            else:
                expected[subject.value, verb.value].add(objects[value.value])
    for (iri, verb), values in expected.items():
        node = objects[iri]
        if verb == RDF + "type":
            assert all(isinstance(node, each) for each in values), iri
        else:
            found = as_list(getattr(node, full_name(verb)))
            assert {(type(v), v) for v in found} == {(type(v), v) for v in values}, (iri, verb)
    return {verb for _, verb in expected}


@pytest.mark.slow
def test_the_values_are_those_of_the_graph(demo_archive):
    by_folder = {path.parent: path for path in sorted(demo_archive.folder.rglob("*.qif"))}
    cases = sorted((ROOT / "tests" / "cases").rglob("*.qif"))[::4]
    assert len(compare([*list(by_folder.values())[:8], *cases])) > 250


@pytest.mark.slow
def test_every_property_has_its_documented_names():
    """Each on an object of its own, since a short name is that of the first that an object has."""
    graph = qifkg.ontology()
    query = "SELECT ?p { ?p a ?k VALUES ?k { owl:%s owl:%s owl:%s } }"
    found = graph.query(query % ("ObjectProperty", "DatatypeProperty", "AnnotationProperty"))
    properties = sorted(iri for (p,) in found if (iri := str(p)).startswith(tuple(PREFIX_OF)))
    properties.append(RDF + "value")
    assert len(properties) > 5000
    objects = of_triples(*((f"#{n}", p, ox.Literal(p)) for n, p in enumerate(properties)))
    for number, iri in enumerate(properties):
        node, name = objects[f"{DOCUMENT}#{number}"], full_name(iri)
        prefix, _, short = name.partition("_")
        for each in [name] if prefix == "kgi" or name == "kg_namespace" else [name, short]:
            assert each.isidentifier() and not keyword.iskeyword(each)
            assert as_list(getattr(node, each)) == [iri], each


def test_a_shared_name_is_that_of_the_core_first():
    names = (KG + "name", QIF + "name", QIF + "label")
    objects = of_triples(*(("#1", iri, ox.Literal(iri)) for iri in names))
    node = objects[DOCUMENT + "#1"]
    assert (node.name, node.qif_name, node.label) == names
    assert {"name", "qif_name", "label"} < set(dir(node))
    assert list(objects.world.search(name=names[0])) == [node]
    assert objects.kg.Device.label == ["device"]


@pytest.mark.parametrize("optimized", [True, False])
def test_literals_that_owlready2_cannot_read(optimized, monkeypatch):
    """Without a C compiler it is installed with another parser."""
    if not optimized:
        monkeypatch.setattr("owlready2.driver.owlready2_optimized", None)
    text = 'C:\\users\\new "Ø" \\u0041 \\Ω\n\t\x85\u2028 😀 .'
    cases = [
        (text, "string", text),
        (text, RDF + "XMLLiteral", text),
        ("", "string", ""),
        ("a b", "anyURI", "a b"),
        ("AA==", "base64Binary", "AA=="),
        ("P1M", "duration", "P1M"),
        ("9" * 30, "integer", "9" * 30),
        ("0", "integer", 0),
        ("-INF", "double", float("-inf")),
        ("NaN", "double", "NaN"),
        ("+.50", "decimal", 0.5),
        ("false", "boolean", False),
        ("2026-03-01T08:00:00.1234567Z", "dateTime", datetime(2026, 3, 1, 8, 0, 0, 123456, UTC)),
        ("2026-03-31T24:00:00", "dateTime", datetime(2026, 4, 1)),
        ("12026-03-01T08:00:00", "dateTime", "12026-03-01T08:00:00"),
        ("2026-03-01", "date", date(2026, 3, 1)),
        ("2026-03-01+02:00", "date", "2026-03-01+02:00"),
        ("08:00:00.5Z", "time", "08:00:00.5Z"),
    ]
    types = [ox.NamedNode(each if ":" in each else XSD + each) for _, each, _ in cases]
    literals = [ox.Literal(case[0], datatype=each) for case, each in zip(cases, types, strict=True)]
    objects = of_triples(*((f"#{n}", RDF + "value", each) for n, each in enumerate(literals)))
    found = [objects[f"{DOCUMENT}#{n}"].rdf_value for n in range(len(cases))]
    assert [(type(each), each) for each in found] == [(type(c[2]), c[2]) for c in cases]


def test_one_value_or_a_list(tmp_path):
    objects = qifkg.objects(write(tmp_path, plan=plan_file(), results=results_file()))
    (m,) = objects.kg.CharacteristicMeasurement.instances()
    assert (m.id, m.value, m.valueSI, m.Value.rdf_value) == (21, "10.05", 0.01005, 10.05)
    assert (m.actualComponent.serial, m.results.actualComponent) == ("SN-1", [m.actualComponent])
    assert m.results.MeasuredCharacteristics.CharacteristicMeasurements == [m]
    assert (m.time, m.TimeStamp, m.device, m.FeatureMeasurementIds) == (None, None, [], [])
    assert m.hasUnit.iri == PREFIXES["unit"] + "MilliM"
    assert (m.item.name, m.item.INVERSE_item) == ("Bore", [m])
    tolerance = m.item.nominal.definition.Tolerance
    assert tolerance is objects[m.item.nominal.definition.iri + "/Tolerance"]
    assert (tolerance.MaxValue.valueSI, tolerance.DefinedAsLimit) == (0.0001, False)
    assert isinstance(m, objects.qif.CharacteristicMeasurementBaseType)
    assert isinstance(m, objects.kg.Measurement) and not isinstance(m, objects.kg.Item)
    assert repr(m) == "<DiameterCharacteristicMeasurementType #21 10.05 mm PASS>"


def test_of_several_values_for_one_none_is_picked():
    objects = of_triples(*(("#1", KG + "serial", ox.Literal(each)) for each in ("10", "9")))
    assert objects[DOCUMENT + "#1"].serial == ["9", "10"]


def test_members_keep_their_order(tmp_path):
    members = (f'<AttributeStr name="n{n}" value="v{n}"/>' for n in range(12))
    paths = write(tmp_path, a=document(listed("Attributes", *members)))
    (start,) = qifkg.objects(paths).starts
    assert [(a.name, a.value) for a in start.Attributes] == [(f"n{n}", f"v{n}") for n in range(12)]


def test_mistakes_are_not_silent(tmp_path):
    objects = qifkg.objects(write(tmp_path, plan=plan_file()))
    (item,) = objects.kg.CharacteristicItem.instances()
    with pytest.raises(AttributeError, match="did you mean upperSI"):
        _ = item.uperSI
    with pytest.raises(AttributeError, match="did you mean Device"):
        _ = objects.kg.Devise
    with pytest.raises(AttributeError, match="a copy for reading"):
        item.name = "other"
    with pytest.raises(KeyError):
        objects["urn:x:none"]
    with pytest.raises(qifkg.InputError):
        qifkg.objects(write(tmp_path, broken="<QIFDocument"))
    assert objects.qif.Knots.iri == QIF + "Knots"


@pytest.mark.slow
def test_calls_share_nothing(tmp_path):
    import owlready2

    first, second = (qifkg.objects(write(tmp_path, plan=plan_file(name=n))) for n in "AB")
    (item,) = second.kg.CharacteristicItem.instances()
    assert [each.name for each in first.kg.CharacteristicItem.instances()] == ["A"]
    assert item.name == "B"
    # owlready2 compares classes by their numbers in each World, so those must not vary.
    third = of_triples(("#1", QIF + "Knots", ox.Literal("1")))
    assert isinstance(item, third.kg.Item) and not isinstance(item, third.kg.Nominal)
    assert owlready2.default_world[KG + "Document"] is None
    assert [path.name for path in tmp_path.iterdir()] == ["plan.qif"]


def test_only_this_call_imports_owlready2():
    program = "import sys; from qifkg import *; assert 'owlready2' not in sys.modules"
    subprocess.run([sys.executable, "-c", program], check=True, cwd=ROOT)
