import re
from collections import defaultdict

import pytest

from qifkg.owl.whole_ontology import generated_annotations
from qifkg.rdf.terms import PREFIXES, QIF, QIF2, kg, text_of
from qifkg.schema.term_labels import label_of
from qifkg.store.index.ontology_graph import ontology_quads

LABEL = f"<{PREFIXES['rdfs']}label>"


def stated(term, predicate):
    return sorted(map(text_of, generated_annotations()[term].get(predicate, ())))


@pytest.fixture(scope="module")
def terms():
    return set(re.findall(rf"^<(?:{QIF}|{QIF2})\w+>", ontology_quads(), re.M))


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("ThisInstanceQPId", "this instance QPId"),
        ("ResultsQPIds", "results QPIds"),
        ("UUID", "UUID"),
        ("PMIDisplayType", "PMI display type"),
        ("AACMMB89Test", "AACMM B89 test"),
        ("CartesianCMMISO10360Test", "Cartesian CMM ISO 10360 test"),
        ("Point2dSimpleType", "point 2D simple type"),
        ("Scan3DType", "scan 3D type"),
        ("AttributeD3Type", "attribute D3 type"),
        ("xId", "x id"),
        ("asmPathXId", "asm path X id"),
        ("Nurbs13Core", "NURBS 13 core"),
        ("CpkThreshold", "Cpk threshold"),
        ("GageRandRStudyPlan", "gage R&R study plan"),
        ("versionQIF", "version QIF"),
    ],
)
def test_a_label_is_made_from_the_name(name, label):
    assert label_of(name) == label


def test_every_term_has_one_label_with_every_letter_of_its_name(terms):
    assert len(terms) == 8259 + 275
    for term in terms:
        (label,) = stated(term, LABEL)
        letters = re.sub(r"\W", "", label.replace("&", "and"))
        assert letters.lower() == text_of(term).partition("#")[2].lower()


def test_every_term_names_the_files_and_versions_that_define_it(terms, reference):
    files = defaultdict(set)
    definition = r'<xs:(?:\w+Type|element|attribute)\s[^>]*?\b(?:name="|ref="ds:)(\w+)"'
    for path in reference.glob("schema/[23].0/QIF*/*.xsd"):
        text = re.sub(r"<!--.*?-->", "", path.read_text(encoding="utf-8"), flags=re.S)
        for name in re.findall(definition, text) if "xmldsig" not in path.name else ():
            files[name].add(f"{path.parts[-3]}/{path.name}")
    expected = {}
    for name, found in files.items():
        if earlier := sorted(file for file in found if file[0] == "2"):
            expected[f"<{QIF2}{name}>"] = earlier
        if len(earlier) < len(found):
            expected[f"<{QIF}{name}>"] = sorted(found)
    assert expected.keys() == terms
    for term, found in expected.items():
        assert stated(term, kg("schemaFile")) == found
        assert stated(term, kg("schemaVersion")) == sorted({file[:3] for file in found})


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("DiameterCharacteristicActualType", ["DiameterCharacteristicMeasurementType"]),
        ("KeyCharacteristic", ["CharacteristicDesignator"]),
        ("Value", ["Value"]),
        ("asmPath", ["asmPathId"]),
        ("QIFDocument", ["QIFDocument"]),
        ("FeatureActuals", []),
    ],
)
def test_a_term_of_qif_2_says_what_it_is_mapped_to(earlier, later):
    assert stated(f"<{QIF2}{earlier}>", kg("mappedTo")) == [QIF + name for name in later]


def test_terms_are_mapped_only_to_terms_that_exist(terms):
    later = {
        term for said in generated_annotations().values() for term in said.get(kg("mappedTo"), ())
    }
    assert len(later) > 2500 and later <= terms
