import pyoxigraph as ox
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qifkg.rdf.sparql_text import bind
from qifkg.store.index.queryable import OxigraphIndex

DATA = '<a:1> <a:p> "x" <a:g> .\n<a:2> <a:p> "y" <a:h> .\n'


@pytest.fixture(scope="module")
def index():
    store = ox.Store()
    store.load(DATA, ox.RdfFormat.N_QUADS)
    return OxigraphIndex(store)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?s { ?s ?p ?v }",
        "SELECT ?s { ?s ?p $v }",
        "SELECT ?s { ?s ?p ?o FILTER (?o = ?v) }",
        "SELECT ?s { { ?s ?p ?o FILTER (?o = ?v) } UNION { ?s <a:q> ?o } }",
        "SELECT ?s { { SELECT ?s { ?s ?p ?v } } }",
        "SELECT ?s { SELECT ?s ?v { ?s ?p ?o } GROUP BY ?s ?v ?o HAVING (?o = ?v) }",
        "SELECT ?s { ?s ?p ?o FILTER EXISTS { ?s ?p ?v } }",
        "SELECT ?s { VALUES (?s ?z) { (<a:1> '}') (<a:2> '{') } GRAPH ?g { ?s ?p ?v } } # {",
        "CONSTRUCT { ?s <a:is> ?v } WHERE { ?s ?p ?o FILTER (?o = ?v) }",
        "CONSTRUCT WHERE { ?s ?p ?v }",
    ],
)
def test_a_variable_is_bound_wherever_it_is_used(index, query):
    answer = index.query(bind(query, {"v": [ox.Literal("x")]}))
    assert [row[0].value for row in answer] == ["a:1"]


@pytest.mark.slow
@given(st.text() | st.sampled_from(['" } ?s ?p ?o #', "\\u0022", "'''", "\\", "a\nb"]))
def test_any_text_stays_one_literal(index, text):
    answer = index.query(bind("SELECT ?v {}", {"v": [ox.Literal(text)]}))
    assert [row[0].value for row in answer] == [text]


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ("SELECT ?from { ?from ?p ?o FILTER (?o != 'FROM') } # FROM", 2),
        ("SELECT * FROM <a:g> { ?s ?p ?o }", 1),
        ("select*from<a:g>{?s ?p ?o}", 1),
        ("PREFIX : <a:> SELECT*FROM:g{?s ?p ?o}", 1),
        ("PREFIX fromage: <a:> SELECT * { ?s fromage:p ?o }", 2),
        ("SELECT * FROM NAMED <a:g> { ?s ?p ?o }", 0),
    ],
)
def test_the_default_graph_is_the_union_unless_from_says_otherwise(index, query, count):
    assert len(list(index.query(query))) == count
