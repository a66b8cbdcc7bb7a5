"""A query gives on the triples that were fetched for it what it gives on the whole graph.

Oxigraph in this process stands in for the server."""

import random
from functools import partial
from types import SimpleNamespace

import pyoxigraph as ox
import pytest

from qifkg.data_folders import QUERIES
from qifkg.query.library import library_query, with_patterns
from qifkg.query.parameters import bound_text
from qifkg.rdf.terms import BASE, DOCUMENTS, KG
from qifkg.store.index.queryable import OxigraphIndex
from qifkg.store.remote import quad_transfer, query_algebra
from qifkg.store.remote.fetch_plan import fetch_for
from qifkg.store.remote.mark_hiding import blind_to_mark
from qifkg.store.remote.ownership import MARK_GRAPH, MARK_PREDICATE
from qifkg.store.remote.quad_cache import QuadCache
from qifkg.store.remote.query_outline import outline
from tests.store.remote.generated_queries import ONCE_WRONG, graph, queries, rows

MARK = ox.Quad(
    *map(ox.NamedNode, (MARK_GRAPH, MARK_PREDICATE)), ox.Literal("m"), ox.NamedNode(MARK_GRAPH)
)


def compare(store, text):
    """Return whether less than all was fetched, and whether a server may evaluate the query."""
    server = ox.Store()
    server.extend([*store, MARK])

    def found(variables, pattern):
        return list(map(tuple, server.query(f"SELECT {variables} {{ {pattern} }}")))

    endpoint = SimpleNamespace(rows=found, remote=SimpleNamespace(evaluates=True))
    quads = QuadCache(partial(quad_transfer.fetch, endpoint))
    expected = rows(OxigraphIndex(store), text)
    fetch_for(outline(text), quads)
    assert rows(OxigraphIndex(quads.store), text) == expected, text
    if sent := blind_to_mark(text, outline(text)):
        assert rows(OxigraphIndex(server), sent) == expected, sent
    return len(quads.store) < len(store), bool(sent)


@pytest.fixture(scope="module")
def store():
    return graph(random.Random(1))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_generated_queries(seed):
    chance = random.Random(seed)
    store = graph(chance)
    narrow, sent = zip(*(compare(store, text) for text in queries(chance, 150)), strict=True)
    assert sum(narrow) > 60
    assert sum(sent) > 60


@pytest.mark.parametrize(
    "text",
    [
        *ONCE_WRONG[:2],
        f"BASE <{BASE}> PREFIX : <core#> SELECT * {{ <core#n1> :p|:q ?b ; ; :r ?c , ?d }}",
        f"PREFIX schema: <{KG}> PREFIX other: <{KG}> SELECT * {{ ?a schema:p|other:q ?b }}",
        "DESCRIBE kg:n1 ?b { kg:n2 ?p ?b }",
        "DESCRIBE kg:n1",
        "CONSTRUCT { ?a kg:z ?b } WHERE { ?a kg:p ?b } VALUES ?a { kg:n1 kg:n2 kg:n3 }",
        "CONSTRUCT WHERE { ?a kg:q ?b }",
        "ASK { ?a kg:q ?b }",
        "SELECT * { { ?a kg:q 01 } UNION { ?a kg:p 2.500 } FILTER ('+01:00') }",
        f"SELECT * FROM <{DOCUMENTS}1> {{ ?a ?b ?c }}",
        "SELECT ?a (EXISTS { ?a kg:q ?c } AS ?e) { ?a kg:p ?b } ORDER BY EXISTS { ?b kg:r ?d }",
        "SELECT * { VALUES ?a { } ?a kg:p ?b }",
        "SELECT * { ?a kg:p ?c FILTER regex(STR(?c), '[}#]|n') } # VALUES ?a { <urn:x:a> }",
        f"SELECT * {{ VALUES ?a {{ <{KG}n1> <{KG}n2> }} ?a ?p ?b }}",
    ],
)
def test_what_is_on_the_list_fetches_a_part(store, text):
    assert compare(store, text)[0]


@pytest.mark.parametrize(
    "text",
    [
        ONCE_WRONG[2],
        "SELECTDISTINCT?a{?a kg:p?b}",
        "SELECT * { ?a kg:p ?b LATERAL { SELECT ?b (COUNT(*) AS ?n) { ?b kg:q ?c } GROUP BY ?b } }",
        "SELECT * { GRAPH ?g { SELECT ?a { ?a kg:p ?b } } }",
        "SELECT * { kg:n1 !kg:p ?b }",
        "SELECT * { ?a kg:p +1 }",
        "SELECT * { ?a kg:p?true }",
        "SELECT * { ?a kg:p ?b # and\r. ?b kg:q ?c\n}",
        r"SELECT * { ?a kg:p '\\u0041' }",
        "SELECT * { ?a kg:p ?b FILTER " + "(" * 100 + "true" + ")" * 100 + " }",
    ],
)
def test_the_rest_is_fetched_in_full(store, text):
    assert outline(text) is None
    assert compare(store, text) == (False, False)


@pytest.mark.parametrize(
    ("text", "on_server"),
    [
        ("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", True),
        ("SELECT DISTINCT ?g { GRAPH ?g { [] $p [] } }", True),
        ("SELECT * { ?a kg:p ?b OPTIONAL { ?s ?p 'm' } }", True),
        ("SELECT * { ?a kg:p ?b . ?b kg:q* ?c }", True),
        ("SELECT * { ?b kg:q* ?c }", False),
        ("SELECT * { GRAPH ?g { } }", False),
        ("CONSTRUCT WHERE { ?s ?p ?o }", False),
        (f"DESCRIBE <{MARK_GRAPH}>", False),
        (f"ASK {{ ?s <{MARK_PREDICATE}> ?o }}", False),
    ],
)
def test_no_query_finds_the_mark(store, text, on_server):
    assert compare(store, text)[1] == on_server


def test_a_query_is_parsed_once_for_all_its_parameters(monkeypatch):
    query = library_query("process-chain")
    outline(bound_text(query, {"serial": "first"}))
    monkeypatch.delattr(query_algebra, "parseQuery")
    found = outline(bound_text(query, {"serial": 'the "second" }'}))
    assert set(found.lists.values()) == {frozenset([ox.Literal('the "second" }')])}


@pytest.mark.slow
def test_every_packaged_query_has_an_outline():
    """One without would fetch the whole graph."""
    paths = sorted(QUERIES.rglob("*.rq"))
    texts = {p: f"BASE <{BASE}> {with_patterns(p.read_text(encoding='utf-8'))}" for p in paths}
    assert [name for name, text in texts.items() if not outline(text)] == []
