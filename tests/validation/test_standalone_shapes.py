"""`qifkg.shapes()` in stock pySHACL: one graph of shapes, and one run over many planted faults."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import pyshacl
import pytest
from rdflib import DCTERMS, OWL, RDF, RDFS, SH, Graph, Namespace, URIRef
from rdflib.plugins.sparql.processor import SPARQLProcessor, prepareQuery

import qifkg
from qifkg.data_folders import ONTOLOGY, SHAPES
from qifkg.rdf.terms import BASE, PREFIXES, kgi, text_of
from qifkg.validation.written_shapes import parse_triples
from tests.mapping.qif2 import documents as earlier
from tests.validation.cases import CASES, CLEAN, OWN_QPID, PLAN
from tests.validation.versions import TEXTS

pytestmark = pytest.mark.slow

KG = Namespace(PREFIXES["kg"])
MESSAGE = f"<{SH.message}>"
WRITTEN = parse_triples((*SHAPES.glob("*.ttl"), *SHAPES.glob("qif2/*.ttl")))
#: These need facts that only a run of `validate` has, are off, or repeat others for QIF 2.1.
NEVER = re.compile(r"#(OutsideDocument|LinkDepth|WhiteSpace|FeatureTopology)$|/2\.1#Unknown")
PLAN_QPID = "aaaaaaaa-0000-4000-8000-000000000002"


def with_cases(*words):
    text = CLEAN
    for case in (next(case for case in CASES if part in case.words) for part in words):
        text, count = re.subn(case.old, case.new, text, count=1, flags=re.DOTALL)
        assert count, case.words
    return text


def with_links(*links):
    listed = "".join(
        f'<ExternalQIFDocument id="{90 + n}"><QPId>{qpid}</QPId><URI>{uri}</URI>'
        "</ExternalQIFDocument>"
        for n, (qpid, uri) in enumerate(links)
    )
    references = f'<ExternalQIFReferences n="{len(links)}">{listed}</ExternalQIFReferences>'
    return TEXTS["3.0"].replace("</Version>", "</Version>" + references)


TWIN_QPID, GONE_QPID = (PLAN_QPID[:-1] + digit for digit in "78")
TWIN = (
    '<QIFDocument xmlns="http://qifstandards.org/xsd/qif3" versionQIF="3.0.0" idMax="{}">'
    f"<QPId>{TWIN_QPID}</QPId></QIFDocument>"
)
# fmt: off
MANY = {
    "many": with_cases(
        "Location comes after", "is Designator meant",
        "also that of a Vertex", "given to 2 variables", "rune is not",
        "CoEdges has n=3", "has n=2 but holds 1", "but the document has 4", "at most 80",
        "xId 8 is not", "has 2 control points", "Rotation/XDirection", "length 0.9999",
        "degree 9", "Knots holds 3", "Weights holds 1", "has 201 points", "LEAST", "MinValue 0.3",
        "is 100.5", "is 201/2", "before InspectionStart", "expected a reason",
        "part of itself", "comes before itself", "@fontIndex 7",
    ),
    "more": with_cases(
        "expected 8", "more", "is -0.1", "(mm, inch)", "no reason", "allows no xId",
        "is a FlatnessCharacteristicNominal", "without a namespace of its own", "is domain meant",
        "Job is repeated", "39.37", 'has the text "tight"',
    ).replace("</EdgeSet>", '<Edge id="23"/></EdgeSet>').replace(
        "</CoEdges>", "<CoEdge><EdgeOriented><Id>23</Id></EdgeOriented></CoEdge></CoEdges>"
    ),
    "links": with_links((GONE_QPID, "gone.qif"), (GONE_QPID, "plan.qif"), (TWIN_QPID, "x.qif")),
    "sensors": earlier.document21(
        '<MeasurementResources><Sensors N="2"><Sensor id="1"><Name>A</Name></Sensor></Sensors>'
        "</MeasurementResources>"
    ),
    "no-units": re.sub("<FileUnits>.*</FileUnits>", "", TEXTS["3.0"]),
    "twin-1": TWIN.format(1),
    "twin-2": TWIN.format(2),
    "plan": PLAN,
}
#: A change to the small document of a version, and the one message that pySHACL prints for it.
ONE = {
    "3.0-missing": ("<Designator>1101</Designator>", "", "lacks Designator, which is required."),
    "3.0-only": (' idMax="999"', "", "The element lacks idMax, which is required."),
    "3.0-version": ('"3.0.0"', '"2.0.0"', "The value of versionQIF is not valid; expected 3.0.0."),
    "3.0-comma": (">10.05<", ">10,05<", "text is not valid; expected a decimal number."),
    "3.0-exponent": (">10.05<", ">1e1<", "text is not valid; expected a decimal number."),
    "3.0-choice": ("<StandardsOrganizationEnum>ISO</StandardsOrganizationEnum>", "",
                   "expected StandardsOrganizationEnum or OtherStandardsOrganization."),
    "3.0-earlier-value": ("<Tolerance>", "<DimensionType>BASIC</DimensionType><Tolerance>",
                          "The value of DimensionType is not valid; expected one of BASIC_OR_TED"),
    "3.0-reference": ("ItemId>13", "ItemId>12", "expected a DiameterCharacteristicItem in Char"),
    "2.1-value": (">PASS</Char", ">pass</Char", "CharacteristicStatusEnum is not valid; expected"),
    "2.1-count": ('Ids n="1"', 'Ids n="one"', "The list states a count that is not valid"),
    "2.0-missing": ("<CharacteristicItemId>13</CharacteristicItemId>", "",
                    "The element lacks CharacteristicItemId, which is required."),
    "2.0-comma": (">10.05<", ">10,05<", "text is not valid; expected a decimal number."),
    "2.0-id": ("ItemId>13", "ItemId>x", "The element's text is not valid; expected an id"),
    "2.0-unknown": ("<Name>Bore</Name>", "<Name>Bore</Name><Odd/>", "An element is not allowed"),
    "2.0-reference": ("ItemId>13", "ItemId>12", "expected a DiameterCharacteristicItem in Char"),
}
# fmt: on


@dataclass(frozen=True)
class Result:
    shape: str
    rule: str
    severity: URIRef
    message: str


@pytest.fixture(scope="module")
def shapes():
    return qifkg.shapes()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planted")
    changed = {name: TEXTS[name[:3]].replace(old, new) for name, (old, new, _) in ONE.items()}
    for number, (name, text) in enumerate((MANY | TEXTS | changed).items(), 10):
        own = text.replace("00000001-aaaa", f"000000{number}-aaaa")
        own = own.replace(OWN_QPID, f"{OWN_QPID[:-2]}{number}")
        (folder / f"{name}.qif").write_bytes(own.encode())
    return folder


@pytest.fixture(scope="module")
def run(shapes, folder):
    """The results of one run by file, and its text. It is given no ontology."""
    data = qifkg.convert(folder)
    prepared = cache(prepareQuery)

    def query(processor, text, *args, **options):
        return unpatched(processor, prepared(text), *args, **options)

    # Parsing a query anew for each node would be most of the time.
    with pytest.MonkeyPatch.context() as patch:
        unpatched = SPARQLProcessor.query
        patch.setattr(SPARQLProcessor, "query", query)
        _, report, text = pyshacl.validate(data, shacl_graph=shapes)
    by_file = defaultdict(list)
    for node in report.objects(None, SH.result):
        document = URIRef(report.value(node, SH.focusNode).partition("#")[0])
        shape = report.value(node, SH.sourceShape)
        (message,) = report.objects(node, SH.resultMessage)
        rule, severity = str(shapes.value(shape, KG.rule)), report.value(node, SH.resultSeverity)
        name = str(data.value(document, KG.fileName)).removesuffix(".qif")
        by_file[name].append(Result(str(shape), rule, severity, str(message)))
    return by_file, text


def test_each_file_breaks_the_rules_that_validate_finds(run, folder):
    levels = {"error": SH.Violation, "warning": SH.Warning, "info": SH.Info}
    ours = {
        (f.file.replace("\\", "/").rpartition("/")[2], f.rule, levels[f.severity])
        for f in qifkg.validate(folder)
    }
    theirs = {(f"{n}.qif", r.rule, r.severity) for n, results in run[0].items() for r in results}
    # One shape has both of these rules.
    assert theirs == {(n, rule.replace("external-type", "reference"), s) for n, rule, s in ours}


def test_good_files_of_each_version_have_no_result_but_the_note_on_2_1(run):
    found = {version: [result.rule for result in run[0][version]] for version in TEXTS}
    assert found == {"3.0": [], "2.1": ["structure-unchecked"], "2.0": []}


@pytest.mark.parametrize("name", ONE)
def test_one_fault_gives_one_message(run, name):
    (result,) = (result for result in run[0][name] if result.severity != SH.Info)
    assert ONE[name][2] in result.message


def test_every_written_shape_gives_its_message(run):
    owners = {query: shape for shape, p, query in WRITTEN if p == f"<{SH.sparql}>"}
    printed = {(r.shape, r.message) for results in run[0].values() for r in results}
    missing = []
    for node, _, message in (triple for triple in WRITTEN if triple[1] == MESSAGE):
        shape = owners.get(node, node)[1:-1]
        pattern = "[^{}]+".join(map(re.escape, re.split(r"\{\?\w+\}", text_of(message))))
        if not any(s == shape and re.fullmatch(pattern, text) for s, text in printed):
            missing += [] if NEVER.search(shape) else [shape]
    assert not missing, missing


def test_the_report_has_no_placeholder_and_no_inner_shape(run):
    assert re.findall(r".*(?:[{}]|sh:select|sh:or|sh:xone|Details).*", run[1]) == []


def test_every_message_is_a_sentence_whose_variables_its_query_selects(shapes):
    messages = list(shapes.subject_objects(SH.message))
    assert len(messages) > 5000
    for node, message in messages:
        selected = re.findall(r"\?\w+", str(shapes.value(node, SH.select)).partition("WHERE")[0])
        assert set(re.findall(r"\{([^0-9}]*)\}", message)) <= set(selected), message
        assert re.fullmatch(r"[A-Za-z].{15,900}\.", message), message


def test_every_shape_that_can_give_a_result_has_a_message_and_a_rule(shapes):
    targets = (SH.targetClass, SH.targetSubjectsOf, SH.targetObjectsOf, SH.targetNode)
    for owner in {shape for target in targets for shape in shapes.subjects(target)}:
        for shape in list(shapes.objects(owner, SH.property)) or [owner]:
            assert shapes.value(shapes.value(shape, SH.sparql) or shape, SH.message), shape
            assert shapes.value(shape, KG.rule), shape


def test_every_written_shape_has_both_a_message_and_a_wording():
    plain, own = ({s for s, p, _ in WRITTEN if p == key} for key in (MESSAGE, kgi("wording")))
    assert plain == own


def test_the_ontology_adds_no_class_to_a_target(shapes):
    """Otherwise the results would depend on whether pySHACL is given the ontology."""
    derived = defaultdict(set)
    for s, p, o in parse_triples(tuple(ONTOLOGY.glob("generated/3.0/*.ttl"))):
        if p == f"<{RDFS.subClassOf}>":
            derived[URIRef(o[1:-1])].add(URIRef(s[1:-1]))
    assert derived
    for shape in set(shapes.subjects(SH.targetClass)):
        classes = set(shapes.objects(shape, SH.targetClass))
        assert all(derived[class_] <= classes for class_ in classes), shape
    assert not any(derived[class_] for class_ in shapes.objects(None, SH["class"]))


def test_a_graph_without_documents_does_not_conform(shapes):
    only = Graph() + shapes.cbd(URIRef(BASE + "shapes#NoDocument"))
    conforms, _, text = pyshacl.validate(Graph(), shacl_graph=only)
    assert not conforms
    assert "holds no QIF document" in text


def test_the_graph_has_a_version_and_a_licence_and_stands_alone(shapes):
    (root,) = shapes.subjects(RDF.type, OWL.Ontology)
    assert str(shapes.value(root, OWL.versionInfo)) == qifkg.__version__
    assert "MIT" in shapes.value(root, DCTERMS.license)
    assert (None, OWL.imports, None) not in shapes
    assert not any("example.com" in subject for subject in shapes.subjects(unique=True))
