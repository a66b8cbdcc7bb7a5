import codecs
import json
import re
from urllib.parse import unquote

import owlready2
import pyoxigraph as ox
import pytest
import rdflib
from rdflib import RDF, SH, VOID, URIRef

from qifkg import Store
from qifkg.query.library import library_query, query_names
from qifkg.rdf.terms import KG, QIF
from tests.server.servers import BROWSER, until

SD = rdflib.Namespace("http://www.w3.org/ns/sparql-service-description#")


def graph_at(server, path):
    reply = server.get(path)
    assert (reply.status, reply.media_type) == (200, "text/turtle"), reply.text
    return rdflib.Graph().parse(data=reply.body)


def test_a_bare_get_describes_the_service_and_its_data(server, demo_archive):
    graph, service = graph_at(server, "/sparql"), URIRef(server.endpoint)
    assert graph.value(service, SD.endpoint) == service
    assert len(set(graph.objects(service, SD.resultFormat))) == 8
    assert set(graph.objects(service, SD.feature)) == {SD.UnionDefaultGraph}
    union = next(graph.objects(service, SD.defaultDataset / SD.defaultGraph))
    (triples,) = server.query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }").values
    assert str(graph.value(union, VOID.triples)) == triples
    parts = graph.objects(union, VOID.classPartition)
    members = {graph.value(p, VOID["class"]).fragment: graph.value(p, VOID.entities) for p in parts}
    assert members["Document"] == graph.value(union, VOID.documents)
    assert int(members["Document"]) == len(demo_archive.files)


@pytest.mark.slow
def test_federation_is_announced_only_with_an_allow_list(plant):
    assert (None, SD.feature, SD.BasicFederatedQuery) in graph_at(plant, "/sparql")


@pytest.mark.parametrize("path", ["/examples", "/sparql"])
def test_every_library_query_is_an_example(server, path):
    graph = graph_at(server, path)
    examples = {node.fragment: node for node in graph.subjects(RDF.type, SH.SPARQLExecutable)}
    assert sorted(examples) == query_names()
    for name, node in examples.items():
        query = library_query(name)
        assert [*map(str, graph.objects(node, SH.select | SH.construct | SH.ask))] == [query.text]
        parameters = set(map(str, graph.objects(node, SH.parameter / SH.name)))
        assert parameters == {parameter.name for parameter in query.parameters}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "options"), [("ontology", []), ("shapes", ["--shapes"])])
def test_a_download_is_what_the_command_writes(server, run, name, options):
    reply = server.get(f"/{name}", headers=BROWSER)
    assert reply.headers["Content-Disposition"] == f'attachment; filename="qifkg-{name}.ttl"'
    is_same = reply.text == run("ontology", *options).out
    assert is_same and len(reply.body) > 1_000_000


@pytest.mark.slow
def test_the_ontology_comes_in_the_format_that_is_asked_for(server):
    counts = set()
    for media_type in ("", "application/rdf+xml", "application/ld+json"):
        reply = server.get("/ontology", headers={"Accept": media_type} if media_type else None)
        assert reply.media_type == (media_type or "text/turtle")
        format_ = ox.RdfFormat.from_media_type(reply.media_type)
        counts.add(sum(1 for _ in ox.parse(reply.body, format_)))
    assert len(counts) == 1 and min(counts) > 80_000


@pytest.mark.slow
def test_owlready2_loads_the_ontology_from_its_address(server):
    world = owlready2.World()
    loaded = world.get_ontology(server.url + "/ontology").load()
    assert loaded.base_iri.rstrip("#/") == "https://w3id.org/qifkg/ontology"
    assert issubclass(world[QIF + "PartType"], world[KG + "Product"])


def test_the_library_is_listed(server):
    listed = json.loads(server.get("/api/queries").body)["queries"]
    assert [query["name"] for query in listed] == query_names()
    assert all(name in server.get("/queries").text for name in query_names())


@pytest.mark.parametrize("format_", ["csv", "json"])
def test_a_library_query_answers_as_the_command_does(server, run, format_):
    expected = run("query", "documents", "--store", server.store, "--format", format_).out
    reply = server.get("/api/queries/documents", {"format": format_}, BROWSER)
    assert reply.body.decode("utf-8-sig") == expected
    assert reply.body.startswith(codecs.BOM_UTF8) == (format_ == "csv")


def test_accept_chooses_the_format_too(server):
    assert (
        server.get("/api/queries/documents", None, {"Accept": "text/csv"}).media_type == "text/csv"
    )
    assert server.get("/api/queries/documents").rows


def test_parameters_are_bound_as_text(server, demo_archive):
    path, part = "/api/queries/part-record", demo_archive.inspections[0]
    expected = Store(server.store).query("part-record", {"serial": part.serial})
    assert len(server.get(path, {"serial": part.serial}).rows) == len(expected) > 0
    assert server.get(path, {"serial": '" } SERVICE <urn:a> { ?s ?p ?o'}).rows == []
    assert "needs the parameter serial" in server.get(path).text


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [("part-record", "serial", "Größe 5%\r\nX: y"), ("recall-device", "device", "CMM-M-02")],
)
def test_a_name_that_matches_nothing_is_flagged_as_by_the_command(server, run, name, key, value):
    said = run("query", name, "--param", f"{key}={value}", "--store", server.store).err
    (warning,) = (line for line in said.splitlines() if line.startswith("warning: "))
    warning = warning.removeprefix("warning: ")
    for format_ in ("csv", "json"):
        reply = server.get(f"/api/queries/{name}", {key: value, "format": format_})
        assert unquote(reply.headers["Qifkg-Warning"]) == warning
    assert (reply.rows, json.loads(reply.body)["warnings"]) == ([], [warning])
    assert list(ox.parse_query_results(reply.body, ox.QueryResultsFormat.JSON)) == []


def test_a_known_name_is_not_flagged(server, demo_archive):
    reply = server.get("/api/queries/part-record", {"serial": demo_archive.inspections[0].serial})
    assert "Qifkg-Warning" not in reply.headers
    assert "warnings" not in json.loads(reply.body)


@pytest.mark.parametrize("form", ["SELECT *", "CONSTRUCT { ?d a ?g }"])
def test_the_endpoint_warns_of_a_subquery_inside_graph(server, form):
    reply = server.query(form + " { GRAPH ?g { SELECT ?d { ?d a kg:Document } } }")
    assert (reply.status, "inside GRAPH ?g" in reply.headers["Qifkg-Warning"]) == (200, True)
    assert "Qifkg-Warning" not in server.query(form + " { GRAPH ?g { ?d a kg:Document } }").headers


@pytest.mark.parametrize(
    ("path", "status", "message"),
    [
        ("nothing", 404, "no query named 'nothing'"),
        ("..%5Cstore%5Cgraph", 404, "no query named"),
        ("documents?colour=red", 400, "no parameter 'colour'"),
        ("documents?format=xls", 400, "expected json or csv"),
        ("documents?format=csv&format=json", 400, "given twice"),
    ],
)
def test_a_wrong_library_request_is_explained(server, path, status, message):
    reply = server.get("/api/queries/" + path)
    assert (reply.status, message in reply.text) == (status, True)


def test_an_error_page_keeps_markup_as_text(server):
    reply = server.get("/api/queries/<img src=x>".replace(" ", "%20"), headers=BROWSER)
    assert (reply.status, reply.media_type) == (404, "text/html")
    assert "&lt;img src=x&gt;" in reply.text


def test_health_is_reported_and_each_request_is_logged_on_one_line(server):
    assert json.loads(server.get("/health?secret=1").body) == {"status": "ok"}
    server.get("/a%0Ab")
    until(lambda: " GET /a%0Ab 404 " in server.log)
    assert re.search(r"(?m)^\d{4}-\S+Z 127\.0\.0\.1 GET /health 200 15 [\d.]+ms$", server.log)
