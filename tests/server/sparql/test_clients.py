"""Standard clients, as they come."""

import pytest
import rdflib
import SPARQLWrapper as wrapper
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed, Unauthorized

from qifkg.rdf.terms import KG
from tests.server.servers import TOKEN

DOCUMENT = rdflib.URIRef(KG + "Document")
COUNT = "SELECT (COUNT(*) AS ?n) { ?d a kg:Document }"


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def client(server, query, format_=wrapper.JSON):
    made = wrapper.SPARQLWrapper(server.endpoint, returnFormat=format_)
    made.setQuery(query)
    return made


@pytest.mark.parametrize("method", [wrapper.GET, wrapper.POST])
@pytest.mark.parametrize("encoding", [wrapper.URLENCODED, wrapper.POSTDIRECTLY])
def test_sparqlwrapper_selects(server, demo_archive, method, encoding):
    asking = client(server, COUNT)
    asking.setMethod(method)
    asking.setRequestMethod(encoding)
    (row,) = asking.queryAndConvert()["results"]["bindings"]
    assert int(row["n"]["value"]) == len(demo_archive.files)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_sparqlwrapper_gets_each_format_that_it_asks_for(server, demo_archive):
    def answer(query, format_):
        return client(server, query, format_).queryAndConvert()

    count, construct = len(demo_archive.files), "CONSTRUCT WHERE { ?d a kg:Document }"
    assert answer("ASK { ?d a kg:Document }", wrapper.JSON)["boolean"] is True
    assert f">{count}<" in answer(COUNT, wrapper.XML).toxml()
    assert answer(COUNT, wrapper.CSV) == b"n\r\n%d\r\n" % count
    assert answer(COUNT, wrapper.TSV) == b"?n\n%d\n" % count
    assert len(answer(construct, wrapper.RDFXML)) == count
    assert len(answer(construct, wrapper.JSONLD)) == count
    assert len(rdflib.Graph().parse(data=answer(construct, wrapper.TURTLE))) == count


def test_sparqlwrapper_understands_the_errors(server, locked):
    with pytest.raises(QueryBadFormed, match="line 1"):
        client(server, "SELECT {").query()
    asking = client(locked, "ASK {}")
    with pytest.raises(Unauthorized):
        asking.query()
    asking.addCustomHttpHeader("Authorization", f"Bearer {TOKEN}")
    assert asking.queryAndConvert()["boolean"] is True


@pytest.mark.parametrize("method", ["GET", "POST", "POST_FORM"])
@pytest.mark.parametrize("format_", ["xml", "json"])
def test_rdflib_reads_the_store_as_a_dataset(server, demo_archive, method, format_):
    store = SPARQLStore(server.endpoint, method=method, returnFormat=format_)
    union = rdflib.Graph(store, rdflib.graph.DATASET_DEFAULT_GRAPH_ID)
    documents = sorted(union.subjects(rdflib.RDF.type, DOCUMENT))
    assert len(documents) == int(next(iter(union.query(COUNT))).n) == len(demo_archive.files)
    for graph in (rdflib.Graph(store), rdflib.Dataset(store)):
        assert int(next(iter(graph.query(COUNT))).n) == len(documents)
    one = rdflib.Graph(store, documents[0])
    assert list(one.subjects(rdflib.RDF.type, DOCUMENT)) == documents[:1]


def test_rdflib_constructs(server, demo_archive):
    built = SPARQLStore(server.endpoint).query("CONSTRUCT WHERE { ?d a kg:Document }")
    assert len(built.graph) == len(demo_archive.files)
