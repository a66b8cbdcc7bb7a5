from pathlib import Path

import owlready2
import pyoxigraph as ox
import pytest

from qifkg.data_folders import ALIGNMENTS, ONTOLOGY
from qifkg.rdf.terms import BASE, KG, PREFIXES, TYPE
from tests.documents import (
    MM,
    characteristics,
    document,
    listed,
    measurement,
    nquads,
    results,
    units,
    write,
)

SOSA = "http://www.w3.org/ns/sosa/"
IOF = "https://spec.industrialontologies.org/ontology/construct/"
FACTS = Path(__file__).with_name("borrowed-facts.ttl")
FILES = sorted(ALIGNMENTS.glob("*.ttl"))
CASES = [
    Path(__file__).parents[1] / "cases" / name
    for name in ("conformance/composite-segment.qif", "recall/group-feature.qif", "recall/machine")
]
SUBPROPERTY = f"<{PREFIXES['rdfs']}subPropertyOf>"


def triples(*paths):
    parsed = (ox.parse(path=path, rename_blank_nodes=True) for path in paths)
    return [quad.triple for quads in parsed for quad in quads]


def using(*devices):
    return listed("MeasurementDeviceIds", *(f"<Id>{each}</Id>" for each in devices))


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """The core's triples of some cases, and of a part that one device and two devices measured."""
    devices = [
        f'<MeasurementDevice id="{i}"><Name>{name}</Name></MeasurementDevice>'
        for i, name in ((41, "CMM"), (42, "gauge"))
    ]
    body = (
        units(MM)
        + f"<MeasurementResources>{listed('MeasurementDevices', *devices)}</MeasurementResources>"
        + characteristics()
        + results(
            measurement(21, "10.01", more=using(41)),
            measurement(22, "10.02", more=using(41, 42)),
            measurement(23, "<Value>GO</Value>", kind="UserDefinedAttribute"),
            measurement(24, "<!-- no value -->").replace(">PASS<", ">NOT_ANALYZED<"),
        )
    )
    paths = write(tmp_path_factory.mktemp("example"), example=document(body, 77))
    quads = ox.parse(nquads(*paths, *CASES), ox.RdfFormat.N_QUADS)
    return [
        quad.triple
        for quad in quads
        if quad.predicate.value.startswith((KG, PREFIXES["qudt"])) or KG in str(quad.object)
    ]


@pytest.fixture(scope="module")
def select(data):
    store = ox.Store()
    store.extend(ox.Quad(*each) for each in [*data, *triples(*ONTOLOGY.glob("*.ttl"), *FILES)])
    prefixes = PREFIXES | {"sosa": SOSA}
    return lambda query: {
        tuple(term.value for term in row) for row in store.query(query, prefixes=prefixes)
    }


@pytest.fixture(scope="module")
def example(select):
    """The IRI of an id in the example."""
    ((iri,),) = select('SELECT ?d { ?d kg:fileName "example.qif" }')
    return lambda number: f"{iri}#{number}"


def reasoned(data, folder, planted=""):
    """owlready2 takes the first ontology that a file declares for the only one, so none is."""
    every = [*triples(*ONTOLOGY.glob("*.ttl"), *FILES, FACTS), *data]
    kept = (each for each in every if not each.subject.value.startswith(BASE + "ontology"))
    path = folder / "all.nt"
    path.write_text("".join(f"{each} .\n" for each in kept) + planted, encoding="utf-8")
    world = owlready2.World()
    with path.open("rb") as file:
        world.get_ontology(BASE + "test").load(fileobj=file, format="ntriples")
    owlready2.sync_reasoner_hermit(world, debug=0)
    return world


@pytest.mark.slow
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_an_alignment_declares_what_it_borrows_and_names_only_terms_that_exist(path):
    def declared(*paths):
        return {
            (t.subject.value, t.object.value) for t in triples(*paths) if str(t.predicate) == TYPE
        }

    own = triples(path)
    named = {term.value for each in own for term in each if isinstance(term, ox.NamedNode)}
    sources = {t.object.value for t in own if t.predicate.value.endswith("/source")}
    built_in = tuple(PREFIXES[prefix] for prefix in ("rdf", "rdfs", "owl"))
    known = {iri for iri, _ in declared(path, *ONTOLOGY.rglob("*.ttl"))}
    assert sources
    assert {iri for iri in named - sources if not iri.startswith(built_in)} <= known
    assert PREFIXES["owl"] + "imports" not in named
    borrowed = {
        pair for pair in declared(path) if pair[0].startswith((SOSA, IOF, "http://purl.obo"))
    }
    assert borrowed <= declared(FACTS)


def test_the_example_has_all_that_the_core_works_out(select):
    present = {iri for (iri,) in select("SELECT ?c { [] a/rdfs:subClassOf* ?c }")}
    wanted = "Feature Requirement Reading Device ActualComponent Involvement ManufacturingProcess"
    assert {KG + name for name in wanted.split()} <= present


def test_hermit_finds_the_alignments_consistent_and_draws_the_conclusions(
    java, data, example, tmp_path
):
    # HermiT tells of a link by putting its subject into a class that is defined by that link.
    links = {
        "madeBySensor": example(41),
        "hasFeatureOfInterest": example(31),
        "hasResult": example("21/Value"),
    }
    classes = "".join(
        f"""<urn:example:{name}> a owl:Class ; owl:equivalentClass
        [ a owl:Restriction ; owl:onProperty <{SOSA}{name}> ; owl:hasValue <{iri}> ] ."""
        for name, iri in links.items()
    )
    parsed = ox.parse(f"@prefix owl: <{PREFIXES['owl']}> . {classes}", ox.RdfFormat.TURTLE)
    world = reasoned([*data, *(quad.triple for quad in parsed)], tmp_path)
    assert list(world.inconsistent_classes()) == []
    one, two, _, unmeasured = (world[example(number)] for number in (21, 22, 23, 24))
    device, part, result = (world[iri] for iri in links.values())
    assert isinstance(one, world[SOSA + "Observation"])
    assert isinstance(device, world[SOSA + "Sensor"])
    assert all(isinstance(one, world[f"urn:example:{name}"]) for name in links)
    assert not isinstance(two, world["urn:example:madeBySensor"])
    assert isinstance(result, world[SOSA + "Result"])
    assert isinstance(result, world[IOF + "MeasuredValueExpression"])
    measured = world[IOF + "MeasurementInformationContentEntity"]
    assert (isinstance(one, measured), isinstance(unmeasured, measured)) == (True, False)
    assert isinstance(world[example(12)], world[IOF + "RequirementSpecification"])
    assert isinstance(part, world[IOF + "InformationContentEntity"])
    assert not isinstance(part, world[IOF + "MaterialArtifact"])


def test_hermit_refuses_to_take_the_record_of_a_part_for_the_part(java, data, example, tmp_path):
    with pytest.raises(owlready2.OwlReadyInconsistentOntologyError):
        reasoned(data, tmp_path, f"<{example(31)}> {TYPE} <{IOF}MaterialArtifact> .\n")


def test_hermit_refuses_to_take_every_device_for_the_one_sensor(java, data, tmp_path):
    with pytest.raises(owlready2.OwlReadyInconsistentOntologyError):
        reasoned(data, tmp_path, f"<{KG}device> {SUBPROPERTY} <{SOSA}madeBySensor> .\n")


def test_property_paths_do_without_a_reasoner(select, example):
    rows = select(
        """SELECT ?observation ?sensor ?value ?unit {
          ?made_by rdfs:subPropertyOf sosa:madeBySensor .
          ?has_result rdfs:subPropertyOf sosa:hasResult .
          ?observation a/rdfs:subClassOf* sosa:Observation ;
            ?made_by [ kg:name ?sensor ] ;
            ?has_result [ kg:value ?value ; qudt:hasUnit ?unit ] }"""
    )
    own = {row for row in rows if row[0].startswith(example(""))}
    assert own == {(example(21), "CMM", "10.01", PREFIXES["unit"] + "MilliM")}


def test_only_a_number_is_the_quantity_of_a_measurement(select, example):
    assert (example(23), "GO") in select("SELECT ?m ?v { ?m kg:value ?v }")
    having = {iri for (iri,) in select("SELECT ?m { ?m kg:quantity [] }")}
    assert having & {example(n) for n in (21, 22, 23, 24)} == {example(21), example(22)}
