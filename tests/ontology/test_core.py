import re

import owlready2
import pyoxigraph as ox
import pytest

from qifkg.data_folders import DATA, ONTOLOGY
from qifkg.demo import write_archive
from qifkg.rdf.terms import KG, KGI, PREFIXES, QIF
from qifkg.store.index.ontology_graph import ontology_quads
from tests.documents import nquads


@pytest.fixture(scope="module")
def ontology():
    store = ox.Store()
    store.load(ontology_quads(), ox.RdfFormat.N_QUADS)
    return lambda query: {
        row[0].value
        for row in store.query(query, prefixes=PREFIXES, use_default_graph_as_union=True)
    }


def triples(paths):
    parsed = (ox.parse(path=path, rename_blank_nodes=True) for path in paths)
    return "".join(f"{quad.triple} .\n" for quads in parsed for quad in quads)


def load(text, tmp_path):
    """As one ontology, for owlready2 takes the first that a file declares for the only one."""
    lines = [line for line in text.splitlines() if "qifkg/ontology/" not in line.split(" ")[0]]
    path = tmp_path / "all.nt"
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    world = owlready2.World()
    with path.open("rb") as file:
        world.get_ontology("https://w3id.org/qifkg/test").load(fileobj=file, format="ntriples")
    return world


def test_every_core_term_has_a_label_and_a_definition(ontology):
    declared = {term for term in ontology("SELECT ?t { ?t a [] }") if term.startswith((KG, KGI))}
    assert len(declared) > 100
    assert declared == ontology("SELECT ?t { ?t rdfs:label [] ; skos:definition [] }")


@pytest.mark.slow
def test_every_term_in_use_is_declared(ontology, demo_archive):
    declared = ontology("SELECT ?t { ?t a [] }")
    used = set(re.findall(rf"<((?:{KG}|{QIF})\w+)>", nquads(demo_archive.folder)))
    for path in [*DATA.glob("queries/**/*.*"), *DATA.glob("ontology/**/*.ttl")]:
        found = re.findall(r"\b(kg|qif):(\w+)", path.read_text(encoding="utf-8"))
        used |= {PREFIXES[prefix] + name for prefix, name in found}
    for path in DATA.glob("qifkg/**/*.py"):
        used |= {KG + n for n in re.findall(r'\bkg\("(\w+)"\)', path.read_text(encoding="utf-8"))}
    assert used - declared == set()


def test_every_generated_class_hangs_under_the_core(ontology):
    generated = ontology(f'SELECT ?c {{ ?c a owl:Class FILTER STRSTARTS(STR(?c), "{QIF}") }}')
    assert len(generated) == 2024
    assert generated <= ontology("SELECT ?c { ?c rdfs:subClassOf+ kg:Element }")


@pytest.fixture(scope="module")
def core_with_data(tmp_path_factory):
    archive = write_archive(tmp_path_factory.mktemp("small"), results=1)
    quads = ox.parse(nquads(archive.folder), ox.RdfFormat.N_QUADS)
    core = (q for q in quads if KG in q.predicate.value or KG in str(q.object))
    return triples(ONTOLOGY.glob("*.ttl")) + "".join(f"{quad.triple} .\n" for quad in core)


def test_hermit_finds_the_core_consistent_with_mapped_data(java, core_with_data, tmp_path):
    world = load(core_with_data, tmp_path)
    owlready2.sync_reasoner_hermit(world, debug=0)
    assert list(world.inconsistent_classes()) == []
    assert len(list(world[KG + "Measurement"].instances())) > 40


def test_hermit_finds_a_measurement_that_is_said_to_have_a_definition(
    java, core_with_data, tmp_path
):
    measured = re.search(
        rf"^(\S+) \S+ <{KG}CharacteristicMeasurement> \.$",
        core_with_data[core_with_data.index("qifkg/doc/") :],
        re.M,
    )
    planted = f"{measured[1]} <{KG}definition> <urn:example:definition> .\n"
    with pytest.raises(owlready2.OwlReadyInconsistentOntologyError):
        owlready2.sync_reasoner_hermit(load(core_with_data + planted, tmp_path), debug=0)
