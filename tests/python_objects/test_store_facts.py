"""What a store knows beside a document's own graph: its record, findings and events."""

from collections import defaultdict

import pytest

import qifkg
from qifkg.python_objects.vocabulary_terms import store_terms
from qifkg.rdf.terms import DOCUMENTS, RDF
from tests.documents import plan_file, results_file, write
from tests.python_objects.test_attributes import as_list, full_name


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    faulty = results_file().replace("PASS", "GOOD")
    return write(tmp_path_factory.mktemp("facts"), plan=plan_file(), bad=faulty)


@pytest.fixture(scope="module")
def store(files):
    store = qifkg.Store(files[0].parent / "store")
    store.ingest(files)
    return store


@pytest.mark.slow
@pytest.mark.parametrize("key", ["bad.qif", "SN-1"])
def test_an_invalid_file_is_seen_to_be_so(store, key):
    objects = store.objects(key)
    (m,) = objects.kg.CharacteristicMeasurement.instances()
    document = m.document
    findings = objects.kg.Finding.instances()
    errors = [f for f in findings if f.severity == "error" and f.document is document]
    assert (document.validationOutcome, document.errorCount) == ("invalid", len(errors))
    assert errors[0] in errors[0].focus.INVERSE_focus
    assert document.characteristicMeasurementCount == 1
    assert [each.originalName for each in document.file] == [["bad.qif"]]
    assert "bad.qif" in [event.outcomeNote for event in document.INVERSE_used]
    assert m.item.document.validationOutcome is not None


@pytest.mark.parametrize("key", ["bad.qif", "SN-1"])
def test_every_triple_of_the_union_graph_is_reached(store, key):
    objects, expected = store.objects(key), defaultdict(set)
    loaded = {e.iri: e for e in objects.world.individuals() if "<LeftOut" not in repr(e)}
    values = " ".join(f"<{iri}>" for iri in loaded if iri.startswith("https://w3id.org/qifkg/"))
    for row in store.query(f"SELECT * {{ VALUES ?s {{ {values} }} ?s ?p ?o }}"):
        expected[row["s"], row["p"]].add(row["o"])
    assert {iri.startswith(DOCUMENTS) for iri, _ in expected} == {True, False}
    for (iri, verb), wanted in expected.items():
        node = loaded[iri]
        found = node.is_a if verb == RDF + "type" else as_list(getattr(node, full_name(verb)))
        assert len(found) == len(wanted), (iri, verb)
        texts = {each for each in wanted if isinstance(each, str)}
        assert texts <= {getattr(each, "iri", each) for each in found}, (iri, verb)


def test_with_no_store_its_facts_are_not_taken_for_absent(store, files):
    objects = qifkg.objects(files)
    query = "SELECT ?p { ?d a kg:Document GRAPH ?g { ?d ?p ?o } FILTER (?g != ?d) }"
    recorded = {full_name(row["p"]) for row in store.query(query)}
    assert "kg_errorCount" in recorded
    for name in (*recorded, "warningCount", "namesFile", "INVERSE_focus", "INVERSE_used"):
        with pytest.raises(AttributeError, match="only a store knows"):
            getattr(objects.starts[0], name)
    with pytest.raises(AttributeError, match="only a store knows Finding"):
        objects.kg.Finding.instances()
    assert store_terms().isdisjoint(map(str, qifkg.convert(files).predicates()))


def test_a_record_leads_to_its_physical_part(store):
    (record,) = store.objects("bad.qif").kg.ActualComponent.instances()
    (row,) = store.query("parts")
    part = record.physicalPart
    assert (part.serialNumber, part.disposition) == ("SN-1", row["disposition"])
