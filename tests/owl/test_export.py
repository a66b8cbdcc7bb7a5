import os
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import owlready2
import pyoxigraph as ox
import pytest
from rdflib import DCTERMS, OWL, RDF, RDFS, URIRef

import qifkg
from qifkg.owl.graph_files import FORMATS, graph_bytes, ontology_bytes
from qifkg.owl.whole_ontology import ONTOLOGY_IRI, alignment_names, ontology_triples
from qifkg.rdf.nested_turtle import statements_of
from qifkg.rdf.terms import KG, PREFIXES, QIF
from qifkg.store.index.ontology_graph import ontology_quads


@pytest.mark.slow
def test_it_is_one_ontology_with_a_version_and_a_licence():
    graph, root = qifkg.ontology(align="sosa"), URIRef(ONTOLOGY_IRI)
    assert list(graph.subjects(RDF.type, OWL.Ontology)) == [root]
    assert str(graph.value(root, OWL.versionInfo)) == qifkg.__version__
    assert graph.value(root, OWL.versionIRI) == URIRef(f"{root}/{qifkg.__version__}")
    assert graph.value(root, DCTERMS.license).endswith("/MIT")
    assert "DMSC" in graph.value(root, DCTERMS.rights)
    assert (None, OWL.imports, None) not in graph
    assert graph.qname(KG + "value") == "kg:value"
    module = graph.value(URIRef(KG + "value"), RDFS.isDefinedBy)
    assert module == URIRef(f"{root}/quantities") and (root, DCTERMS.hasPart, module) in graph
    assert (URIRef("http://www.w3.org/ns/sosa/Observation"), RDF.type, OWL.Class) in graph
    assert b"/sosa/" not in ontology_bytes(FORMATS["ttl"])


def outline(triples):
    """The triples, with each blank node replaced by all that is said of it. They form trees."""
    said = statements_of(triples)

    @cache
    def spelt(term):
        if term[0] != "_":
            return term
        return frozenset((p, spelt(value)) for p, values in said[term].items() for value in values)

    return Counter((spelt(s), p, spelt(v)) for s in said for p in said[s] for v in said[s][p])


@pytest.mark.slow
def test_every_format_holds_the_same_graph():
    expected = outline(ontology_triples()[0])
    assert expected.total() > 80_000
    for format_ in (FORMATS["ttl"], FORMATS["owl"], FORMATS["jsonld"]):
        is_same = outline(ox.parse(ontology_bytes(format_), format_)) == expected
        assert is_same, format_


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    path = tmp_path_factory.mktemp("exported") / "qifkg.owl"
    command = [sys.executable, "-m", "qifkg", "ontology", "-o", path]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONHASHSEED": "random"})
    return path


@pytest.mark.slow
def test_another_process_writes_the_same_bytes(exported):
    is_same = exported.read_bytes() == ontology_bytes(FORMATS["owl"])
    assert is_same


@pytest.mark.slow
def test_owlready2_loads_the_file_unchanged(exported):
    world = owlready2.World()
    loaded = world.get_ontology(str(exported)).load()
    assert loaded.metadata.versionInfo == [qifkg.__version__]
    assert len(list(loaded.classes())) > 3500
    diameter = world[QIF + "DiameterCharacteristicMeasurementType"]
    assert diameter.label == ["diameter characteristic measurement type"]
    assert owlready2.label[diameter] == diameter.label
    assert world[KG + "valueSI"].label == ["value in SI"]
    assert diameter.schemaFile == ["3.0/Characteristics.xsd"]
    assert issubclass(diameter, world[KG + "Measurement"])
    assert not issubclass(diameter, world[KG + "Feature"])
    assert world[KG + "valueSI"].range == [float]


PLANTED = """
kg:A a owl:Class ; rdfs:subClassOf kg:Undeclared .
kg:within a owl:ObjectProperty, owl:TransitiveProperty, owl:FunctionalProperty .
"""


def test_the_owl_api_finds_it_in_owl_2_dl(java, tmp_path):
    jars = sorted(Path(owlready2.__file__).parent.glob("pellet/owlapi*.jar"))
    head = "".join(f"@prefix {prefix}: <{iri}> ." for prefix, iri in PREFIXES.items())
    planted = [quad.triple for quad in ox.parse(head + PLANTED, ox.RdfFormat.TURTLE)]
    files = {
        "whole": ontology_triples(alignment_names())[0],
        "planted": ontology_triples(generated=False)[0] + planted,
    }
    for name, triples in files.items():
        # This old parser reads some annotations only after their property's declaration.
        triples.sort(key=lambda triple: triple.object.value != str(OWL.AnnotationProperty))
        (tmp_path / name).write_bytes(graph_bytes(triples, PREFIXES, FORMATS["owl"]))
    command = ["java", "-cp", jars[0], Path(__file__).with_name("ProfileCheck.java"), *files]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    found = {name: [] for name in files}
    for line in done.stdout.splitlines():
        name, kind, text = line.split("\t", 2)
        found[name].append((kind, text))
    (_, axioms), *violations = found["whole"]
    assert int(axioms) > 12_000 and violations == []
    kinds = {kind for kind, _ in found["planted"]}
    assert {"UseOfUndeclaredClass", "UseOfNonSimplePropertyInFunctionalPropertyAxiom"} <= kinds


@pytest.mark.slow
def test_what_owl_2_dl_demands_beyond_that_check():
    """The OWL API 3 lets a term be of two kinds, and a datatype go without a definition."""
    kinds, defined = {}, Counter()
    names = {"Class", "Datatype", "ObjectProperty", "DatatypeProperty", "AnnotationProperty"}
    for triple in ontology_triples(alignment_names())[0]:
        if isinstance(triple.subject, ox.NamedNode):
            predicate, kind = triple.predicate.value, triple.object.value.rpartition("#")[2]
            if predicate == str(RDF.type) and kind in names:
                kinds.setdefault(triple.subject, []).append(kind)
            defined[triple.subject] += predicate == str(OWL.equivalentClass)
    assert [term for term, found in kinds.items() if found[1:]] == []
    assert Counter(defined[term] for term in kinds if kinds[term] == ["Datatype"]) == {1: 275}


def test_a_store_keeps_the_modules_and_does_without_the_generated_annotations():
    quads = ontology_quads()
    assert f"<{ONTOLOGY_IRI}/qif/Units> <{RDF.type}> <{OWL.Ontology}>" in quads
    assert f"> <{KG}schemaFile> " not in quads and "_:" not in quads


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "a.csv"], "writes no .csv files; name a folder, or a file that ends in one of"),
        (["--shapes", "-o", "a.html"], "the shapes are written to a file that ends in one of .ttl"),
        (["--shapes", "--align", "iof"], "cannot be used with --shapes"),
        (["--align", "bfo", "-o", "a.ttl"], "there is no alignment 'bfo'; expected iof or sosa"),
        (["-o", "absent/a.nt"], "cannot be written"),
    ],
)
def test_a_wrong_request_gets_a_clear_error(run, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    done = run("ontology", *arguments)
    assert done.code == 2 and message in done.err
    assert list(tmp_path.iterdir()) == []
