"""The library's forms and the SPARQL editor."""

import codecs

from qifkg.query.library import library_query, query_names
from tests.server.pages.visits import post, visit


def test_every_question_has_a_form_with_its_parameters(odd):
    for name in query_names():
        page = visit(odd.server, f"/queries/{name}")
        assert page.status == 200, page.text
        fields = page.root.xpath("//main//input/@name")
        assert fields == [parameter.name for parameter in library_query(name).parameters]


def test_a_form_answers_as_the_command_does(odd, run):
    asked = {"serial": "at-mmc", "product": ""}
    options = "--param", "serial=at-mmc", "--store", odd.server.store, "--format", "csv"
    expected = run("query", "part-record", *options).out
    assert len(visit(odd.server, "/queries/part-record", **asked).rows("Answer")) == 3
    saved = odd.server.get("/queries/part-record", asked | {"download": "yes"})
    assert saved.body == codecs.BOM_UTF8 + expected.encode()


def test_a_wrong_parameter_comes_back_in_its_field(odd):
    page = visit(odd.server, "/queries/qpid-uses", qpid="12-34")
    assert (page.status, page.root.xpath("//input[@name='qpid']/@value")) == (400, ["12-34"])
    assert "expected a QPId or UUID" in page.text


def test_an_example_runs_with_its_parameters(odd):
    example = visit(odd.server, "/editor", example="part-record")
    form = dict(example.root.get_element_by_id("editor").form_values()) | {"?serial": "many"}
    form["query"] = form["query"].removeprefix("\n")
    page = post(odd.server, "/editor", **form)
    assert "1 to 100 of 230 rows" in page.text
    again = dict(page.root.get_element_by_id("again").form_values())
    assert "201 to 230 of 230 rows" in post(odd.server, "/editor", **again, page=3).text


def test_the_editor_warns_of_a_subquery_inside_graph(odd):
    text = "SELECT * { GRAPH ?g { SELECT ?d { ?d kg:serial 'many' } } }"
    (alert,) = post(odd.server, "/editor", query=text).root.xpath("//*[@role='alert']/text()")
    assert "subquery inside GRAPH ?g" in alert
    assert "Qifkg-Warning" in odd.server.get("/editor", {"query": text, "download": "yes"}).headers
    assert not post(odd.server, "/editor", query="ASK {}").root.xpath("//*[@role='alert']")


def test_the_editor_and_the_endpoint_warn_of_text_used_as_a_number(odd):
    assert "kg:value is text" in visit(odd.server, "/editor").root.get_element_by_id("query").text
    text = "SELECT * { ?m kg:value ?v FILTER (?v > 4.25) }"
    (alert,) = post(odd.server, "/editor", query=text).root.xpath("//*[@role='alert']/text()")
    assert "?v is text" in alert
    assert odd.server.query(text).headers["Qifkg-Warning"].endswith("in the file's unit")


def test_each_form_of_query_is_a_table(odd):
    assert post(odd.server, "/editor", query="ASK { ?d kg:serial 'no' }").rows("Answer") == [["no"]]
    built = post(odd.server, "/editor", query="CONSTRUCT WHERE { ?d kg:serial 'many' }")
    assert built.rows("Answer") == [["many", "kg:serial", "many"]]


def test_an_error_names_its_line_and_keeps_the_query(odd):
    query = "SELECT *\nWHERE {\n ?a ?b }"
    page = post(odd.server, "/editor", query=query.replace("\n", "\r\n"))
    assert (page.status, "line 3" in page.text) == (400, True)
    assert page.root.get_element_by_id("query").text.strip() == query


def test_the_editor_is_as_guarded_as_the_endpoint(odd, mock):
    mock.calls.clear()
    page = post(odd.server, "/editor", query=f"ASK {{ SERVICE <{mock.url}/ok> {{ ?s ?p ?o }} }}")
    assert (page.status, mock.calls) == (403, [])
    assert post(odd.server, "/editor", query="CLEAR ALL").status == 400
