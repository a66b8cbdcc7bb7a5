"""What the SPARQL 1.1 Protocol requires of the query operation, by its section numbers."""

import io
from urllib.parse import quote, urlencode

import pytest
import rdflib
from rdflib.query import Result

from tests.server.servers import DIRECT, FORM

FILES = "SELECT ?file { ?d a kg:Document ; kg:fileName ?file } ORDER BY ?file"
NAMED = "SELECT DISTINCT ?g { GRAPH ?g { ?d a kg:Document } } ORDER BY ?g"
TEXT = 'Größe 測定 & "+", 100%'
ECHO = f"SELECT ?text {{ BIND ('{TEXT}' AS ?text) }}"
ROWS = {
    "application/sparql-results+json": "json",
    "application/sparql-results+xml": "xml",
    "text/csv": "csv",
    "text/tab-separated-values": "tsv",
}
GRAPHS = {
    "text/turtle": "turtle",
    "application/n-triples": "nt",
    "application/rdf+xml": "xml",
    "application/ld+json": "json-ld",
}


def by_get(server, text, dataset=None):
    return server.get("/sparql", {"query": text, **(dataset or {})})


def by_form(server, text, dataset=None):
    body = urlencode({"query": text, **(dataset or {})}, doseq=True)
    return server.request("POST", "/sparql", body, FORM)


def directly(server, text, dataset=None):
    path = "/sparql?" + urlencode(dataset or {}, doseq=True)
    return server.request("POST", path, text.encode(), DIRECT)


each_way = pytest.mark.parametrize("send", [by_get, by_form, directly])


@pytest.fixture(scope="module")
def three(server):
    """Three documents: the name of each one's graph, and of its file."""
    query = "SELECT ?g ?file { GRAPH ?g { ?d a kg:Document ; kg:fileName ?file } } ORDER BY ?file"
    return tuple(map(list, zip(*server.query(query).rows[:3], strict=True)))


@each_way
def test_2_1_1_to_3_a_query_is_sent_in_utf8_by_get_form_or_direct_post(server, send):
    assert send(server, ECHO).values == [TEXT]


def test_2_1_1_parameters_may_come_in_any_order(server, three):
    names, files = three
    path = f"/sparql?default-graph-uri={quote(names[0])}&query={quote(FILES)}&output=json"
    assert server.get(path).values == files[:1]


@pytest.mark.parametrize(
    ("method", "path", "body", "headers"),
    [
        ("GET", "/sparql?query=ASK%7B%7D&query=ASK%7B%7D", None, {}),
        ("POST", "/sparql", "query=ASK%7B%7D&query=ASK%7B%7D", FORM),
        ("POST", "/sparql?query=ASK%7B%7D", "ASK {}", DIRECT),
        ("GET", "/sparql?default-graph-uri=urn:a", None, {}),
        ("POST", "/sparql", "", FORM),
    ],
)
def test_2_1_a_request_has_exactly_one_query(server, method, path, body, headers):
    reply = server.request(method, path, body, headers)
    assert (reply.status, "exactly one query" in reply.text) == (400, True)


@pytest.mark.parametrize("method", ["PUT", "DELETE", "PATCH"])
def test_2_1_only_get_and_post_carry_a_query(server, method):
    reply = server.request(method, "/sparql?query=ASK%7B%7D")
    assert reply.status == 405
    assert set(reply.headers["Allow"].split(", ")) == {"GET", "HEAD", "POST"}


@pytest.mark.parametrize("body", ["ASK {}", "query=ASK%7B%7D"])
@pytest.mark.parametrize("headers", [{}, {"Content-Type": "text/plain"}])
def test_2_1_2_and_3_a_post_names_its_media_type(server, body, headers):
    assert server.request("POST", "/sparql", body, headers).status == 415


def test_2_1_3_utf8_is_the_only_charset(server):
    def post(encoding, label):
        headers = {"Content-Type": "Application/SPARQL-Query" + label}
        return server.request("POST", "/sparql", ECHO.encode(encoding), headers)

    assert post("utf-8", '; charset="UTF-8"').values == [TEXT]
    assert post("utf-16", "; charset=UTF-16").status == 415
    assert post("utf-16", "").status == 400
    assert server.get("/sparql?query=ASK%7BFILTER('%F6')%7D").status == 400


@each_way
def test_2_1_4_default_graph_uris_are_merged(server, three, send):
    names, files = three
    assert send(server, FILES, {"default-graph-uri": names[:2]}).values == files[:2]
    assert send(server, NAMED, {"default-graph-uri": names[:2]}).values == []


@each_way
def test_2_1_4_named_graph_uris_are_the_only_named_graphs(server, three, send):
    names, _ = three
    assert send(server, NAMED, {"named-graph-uri": names[:2]}).values == sorted(names[:2])
    assert send(server, FILES, {"named-graph-uri": names[:2]}).values == []


def test_2_1_4_the_query_may_name_its_dataset(server, three):
    names, files = three
    dataset = f"FROM <{names[0]}> FROM NAMED <{names[1]}> {{"
    assert server.query(FILES.replace("{", dataset, 1)).values == files[:1]
    assert server.query(NAMED.replace("{", dataset, 1)).values == [names[1]]


@each_way
def test_2_1_4_the_protocols_dataset_beats_the_querys(server, three, send):
    names, files = three
    written = f"FROM <{names[0]}> FROM NAMED <{names[0]}> {{"
    given = {"default-graph-uri": names[1], "named-graph-uri": names[2]}
    assert send(server, FILES.replace("{", written, 1), given).values == [files[1]]
    assert send(server, NAMED.replace("{", written, 1), given).values == [names[2]]


def test_2_1_4_without_a_dataset_the_default_graph_is_the_union(server, demo_archive):
    assert len(server.query(FILES).values) == len(demo_archive.files)
    assert server.query("SELECT ?type { kg:Document a ?type }").values


def test_2_1_4_a_dataset_is_never_fetched(server, mock):
    mock.calls.clear()
    assert by_get(server, FILES, {"default-graph-uri": mock.url}).values == []
    assert server.query(f"SELECT ?s FROM <{mock.url}> {{ ?s ?p ?o }}").values == []
    assert by_get(server, FILES, {"default-graph-uri": "no iri"}).status == 400
    assert mock.calls == []


@pytest.mark.parametrize("media_type", ROWS)
def test_2_1_5_and_6_select_gives_rows_in_the_format_asked_for(server, media_type):
    reply = server.query(ECHO, {"Accept": media_type})
    assert (reply.status, reply.media_type, reply.headers["Vary"]) == (200, media_type, "Accept")
    rows = Result.parse(io.BytesIO(reply.body), ROWS[media_type])
    assert [str(row.text) for row in rows] == [TEXT]


@pytest.mark.parametrize("media_type", list(ROWS)[:2])
@pytest.mark.parametrize(("kind", "expected"), [("kg:Document", True), ("kg:Unicorn", False)])
def test_2_1_6_ask_gives_a_boolean(server, media_type, kind, expected):
    reply = server.query(f"ASK {{ ?d a {kind} }}", {"Accept": media_type})
    assert Result.parse(io.BytesIO(reply.body), ROWS[media_type]).askAnswer is expected


@pytest.mark.parametrize("media_type", GRAPHS)
@pytest.mark.parametrize("form", ["CONSTRUCT WHERE {{ <{}> kg:fileName ?file }}", "DESCRIBE <{}>"])
def test_2_1_6_construct_and_describe_give_a_graph(server, three, media_type, form):
    names, files = three
    reply = server.query(form.format(names[0]), {"Accept": media_type})
    assert (reply.status, reply.media_type) == (200, media_type)
    graph = rdflib.Graph().parse(data=reply.body, format=GRAPHS[media_type])
    assert files[0] in map(str, graph.objects(rdflib.URIRef(names[0])))


@pytest.mark.parametrize(
    ("query", "accept", "expected"),
    [
        (ECHO, "", "application/sparql-results+json"),
        (ECHO, "text/csv;q=0.4, application/sparql-results+xml;q=0.5", "results+xml"),
        (ECHO, "*/*, TEXT/CSV; charset=utf-8", "text/csv"),
        (ECHO, "application/sparql-results+json;q=0, */*", "results+xml"),
        (ECHO, "text/*, text/csv;q=0.1", "text/tab-separated-values"),
        (ECHO, "text/turtle, application/json;q=0.1", "results+json"),
        (ECHO, "text/html, image/gif, *; q=.2, */*; q=.2", "results+json"),
        (ECHO, "text/csv;q=nan, text/tab-separated-values;q=0.1", "text/tab-separated-values"),
        ("DESCRIBE <urn:a>", "*/*", "text/turtle"),
        ("DESCRIBE <urn:a>", "application/sparql-results+xml, application/rdf+xml", "rdf+xml"),
    ],
)
def test_2_1_5_accept_is_weighed(server, query, accept, expected):
    assert server.query(query, {"Accept": accept}).media_type.endswith(expected)


@pytest.mark.parametrize("accept", ["text/turtle", "*/*;q=0"])
def test_2_1_5_a_format_that_cannot_be_given_is_406(server, accept):
    reply = server.query(ECHO, {"Accept": accept})
    assert (reply.status, "text/csv" in reply.text) == (406, True)


@each_way
def test_2_1_7_a_malformed_query_is_400_with_its_line_and_column(server, send):
    reply = send(server, "SELECT *\nWHERE {\n  ?s ?p ?o FILTER(?o = ) }")
    assert reply.status == 400
    assert "line 3, column 2" in reply.text


def test_2_1_7_a_query_that_fails_is_500_and_the_server_goes_on(server):
    assert server.query("ASK " + "{" * 200_000 + "}" * 200_000).status == 500
    assert server.query(ECHO).values == [TEXT]


def test_2_1_7_an_unknown_function_is_the_clients_fault(server):
    reply = server.query("ASK { FILTER <urn:f>(1) }")
    assert (reply.status, "urn:f" in reply.text) == (400, True)


def test_2_3_the_service_has_a_base_iri_and_the_query_may_set_its_own(server):
    query = "SELECT ?iri { BIND (<a> AS ?iri) }"
    assert server.query(query).values == ["https://w3id.org/qifkg/a"]
    assert server.query("BASE <http://b.test/> " + query).values == ["http://b.test/a"]


def test_updates_are_refused_however_they_come(server):
    before = server.query(FILES).values
    update = {"Content-Type": "application/sparql-update"}
    assert server.request("POST", "/sparql", "DROP ALL", update).status == 403
    assert server.request("POST", "/sparql", "update=DROP+ALL", FORM).status == 403
    assert server.get("/sparql", {"update": "DROP ALL"}).status == 403
    assert server.query("DROP ALL").status == 400
    assert server.query(FILES).values == before


def test_csv_is_the_w3c_format_unchanged(server):
    reply = server.query("SELECT ?v { BIND ('=1+1' AS ?v) }", {"Accept": "text/csv"})
    assert reply.body == b"v\r\n=1+1\r\n"
