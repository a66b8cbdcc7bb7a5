"""SERVICE, refused and allowed. Every endpoint named here is a server that the tests started."""

import pyoxigraph as ox
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qifkg.errors import QifkgError
from qifkg.server.workers.service_clauses import redirected

#: Each of these calls `@/…` when Oxigraph is left to itself, as a test below shows.
SPELLINGS = [
    "SELECT * { SERVICE <@/PATH> { ?s ?p ?x } }",
    "select*{sErViCe<@/PATH>{?s?p?x}}",
    "SELECT * { SERVICE SILENT <@/PATH> {} }",
    "SELECT*{SERVICESILENT<@/PATH>{}}",
    "SELECT * { SERVICE # <@/ok> {\n#\r<@/PATH> # }\n{} }",
    "SELECT * { # ' \rSERVICE <@/PATH> {} # ' \n}",
    r"SELECT * { SERVICE <@\u002FPATH> {} }",
    "PREFIX e: <@/> SELECT * { SERVICE e:PATH {} }",
    "PREFIX:<@/>SELECT*{SERVICE:PATH{}}",
    "PREFIX:<@/>PREFIX SILENT:<@/o>SELECT*{SERVICESILENT:PATH{}}",
    r"PREFIX e: <@> SELECT * { SERVICE e:\/PATH {} }",
    "PREFIX e: <@/ok> PREFIX e: <@/PATH> SELECT * { SERVICE e: {} }",
    "PREFIX service: <@/> SELECT * { SERVICE service:PATH {} }",
    "BASE <@/ok> SELECT * { SERVICE <PATH> {} }",
    "BASE <@/a/b> VERSION '1.2' BASE <../> PREFIX e: <> SELECT * { SERVICE e:PATH {} }",
    "PREFIX:<@/>SELECT*{{}UNION{?s?p trueSERVICE:PATH{}}SERVICE:PATH{}}",
    "SELECT * { OPTIONAL { ?s ?p 1SERVICE<@/PATH>{} } }",
    "PREFIX:<@/>SELECT*{OPTIONAL{?s?p:o SERVICE:PATH{}.?s?p[].SERVICE:PATH{}}SERVICE:PATH{}}",
    "PREFIX:<@/>SELECT*{BIND(1AS?a)BIND(2AS?b)FILTER(?a<?b)SERVICE:PATH#>\n{}}",
    "SELECT*{BIND(1AS?a)BIND(2AS?b)FILTER(?a<?b&&'>'!='')SERVICE<@/PATH>{}FILTER('a'!='')}",
    "SELECT*{BIND(1AS?a)BIND(2AS?b)FILTER(?a<?b&&?b#>'''\n)SERVICE<@/PATH>{}#'''\n}",
    r"PREFIX e: <urn:e> SELECT * { BIND (e:a\#b AS ?a) SERVICE <@/PATH> {} }",
    r"""SELECT * { BIND ("\\" AS ?a) SERVICE <@/PATH> {} BIND ("" AS ?b) }""",
    "SELECT * { BIND ('SERVICE <@/ok> {}' AS ?service) SERVICE <@/PATH> {} }",
    "ASK { FILTER EXISTS { { SELECT * { SERVICE <@/PATH> {} } } } }",
    "SELECT (EXISTS { SERVICE <@/PATH> {} } AS ?x) {}",
    "CONSTRUCT { ?x ?x ?x } { SERVICE <@/PATH> {} }",
    "PREFIX:<@/>PREFIX serqice:<urn:a>PREFIX trueserqice:<urn:a>ASK{?s?p trueservice:PATH{}}",
]
MENTIONS = [
    ("'SERVICE <@/ok> { }'", "SERVICE <@/ok> { }"),
    ('"""a\n" SERVICE SILENT ?x {"""', 'a\n" SERVICE SILENT ?x {'),
    (r"'\u0053ervice\\u0053ERVICE'", r"Service\u0053ERVICE"),
    ("<urn:service>", "urn:service"),
    ("service:SERVICE", "urn:SERVICE"),
    ("COALESCE(?service, ?SERVICE, ?serqice, 'a'@en-service)", "a"),
    ("1 # SERVICE <@/ok> {}\n", "1"),
    ("IF(1<2&&'>'='SERVICE <@/ok> {', 0, 1)", "1"),
]


def spelt(template, mock, path):
    mock.calls.clear()
    return (
        template.replace("@/", mock.url + "/").replace("<@", "<" + mock.url).replace("PATH", path)
    )


def called(mock):
    return {path for path, _ in mock.calls}


def unguarded(query):
    answer = ox.Store().query(query)
    return bool(answer) if isinstance(answer, ox.QueryBoolean) else list(answer)


@pytest.mark.parametrize("template", SPELLINGS)
def test_each_spelling_is_refused_unless_its_endpoint_is_allowed(server, plant, mock, template):
    unguarded(spelt(template, mock, "forbidden"))
    assert called(mock) == {"/forbidden"}

    assert server.query(spelt(template, mock, "ok")).status == 403
    assert called(mock) == set()
    reply = plant.query(spelt(template, mock, "forbidden"))
    assert (reply.status, called(mock)) == (403, set())
    assert f"<{mock.url}/forbidden>" in reply.text
    assert (plant.query(spelt(template, mock, "ok")).status, called(mock)) == (200, {"/ok"})


@pytest.mark.parametrize(
    ("template", "status"),
    [
        ("SELECT * { VALUES ?e { <@/ok> } SERVICE ?e {} }", 403),
        ("SELECT * { VALUES ?e { <@/ok> } LATERAL { SERVICE SILENT $e {} } }", 403),
        ("SELECT * { SERVICE <@/ok> {} SERVICE <@/no> {} }", 403),
        ("SELECT * { SERVICE <@/ok> { SERVICE <@/no> {} } }", 403),
        ("SELECT * { SERVICE <@/ok/../no> {} }", 403),
        ("SELECT * { SERVICE <@/ok?no> {} }", 403),
        ("SELECT * { SERVICE <@/okay> {} }", 403),
        (r"SELECT * { \u0053ERVICE <@/no> {} }", 400),
        (r"SELECT * { SER\U00000056ICE <@/no> {} }", 400),
        ("SELECT * { SERVICE <@/ok> { ?s } }", 400),
    ],
)
def test_what_is_not_plainly_allowed_calls_nothing(plant, mock, template, status):
    assert (plant.query(spelt(template, mock, "")).status, called(mock)) == (status, set())


@pytest.mark.parametrize(("expression", "value"), MENTIONS)
def test_the_word_in_a_string_name_or_comment_is_left_alone(server, plant, mock, expression, value):
    query = f"PREFIX service: <urn:> SELECT ?v {{ BIND ({expression} AS ?v) MORE }}"
    expected = [spelt(value, mock, "")]
    assert server.query(spelt(query.replace("MORE", ""), mock, "")).values == expected
    assert called(mock) == set()
    assert (
        plant.query(spelt(query.replace("MORE", "SERVICE <@/ok> {}"), mock, "")).values == expected
    )


PIECES = [
    *("SERVICE:no{}", "service<@/no>{}", "SERVICE :ok{}", "SERVICE SILENT:no#>\n{}", "?s?p true"),
    *("FILTER(1<2)", "FILTER(1<'>')", "FILTER(1<2#>'\n)", "FILTER('SERVICE:ok{'!='#')", "?s?p?o."),
    *("#", "\n", "\r", " ", "'", "FILTER('''", "''')", r"?s?p:a\#", "?s?p?service", "{}"),
]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=5))
def test_no_mixture_of_tricks_reaches_a_forbidden_endpoint(mock, pieces):
    query = spelt("PREFIX:<@/>SELECT*{" + "".join(pieces) + "\n}", mock, "")
    try:
        passed = redirected(query, {mock.url + "/ok"}, lambda *_: mock.url + "/relay")
        unguarded(passed)
    except (QifkgError, SyntaxError):
        pass
    assert called(mock) <= {"/relay"}


def test_two_plants_are_queried_together_with_the_others_token(plant, locked, demo_archive):
    query = f"""SELECT ?type (COUNT(?d) AS ?n) {{
        kg:Document a ?type . SERVICE <{locked.endpoint}> {{ ?d a kg:Document }}
    }} GROUP BY ?type"""
    expected = "http://www.w3.org/2002/07/owl#Class", str(len(demo_archive.files))
    assert expected in plant.query(query).rows


def test_a_clause_within_a_clause_is_passed_on_as_written(plant, locked, mock):
    query = f"SELECT * {{ SERVICE <@/ok> {{ SERVICE <{locked.endpoint}> {{}} }} }}"
    assert plant.query(spelt(query, mock, "")).status == 200
    assert f"<{locked.endpoint}>" in mock.calls[0][1]


@pytest.mark.parametrize("path", ["302", "307", "500", "cut"])
@pytest.mark.parametrize("place", ["", "OPTIONAL", "MINUS", "FILTER NOT EXISTS"])
def test_a_failed_call_fails_the_query_and_no_redirect_is_followed(plant, mock, path, place):
    query = f"SELECT ?x {{ BIND ('1' AS ?x) {place} {{ SERVICE <@/PATH> {{ ?s ?p ?x }} }} }}"
    reply = plant.query(spelt(query, mock, path))
    assert (reply.status, called(mock)) == (502, {"/" + path})
    assert f"SERVICE <{mock.url}/{path}> failed" in reply.text


def test_silent_passes_over_a_failed_call(plant, mock):
    query = "SELECT ?v { BIND (2 AS ?v) SERVICE SILENT <@/500> { ?s ?p ?x } }"
    assert plant.query(spelt(query, mock, "")).values == ["2"]
