"""A query gives on the triples that were fetched for it what it gives on the whole graph."""

import random
from collections import Counter
from types import SimpleNamespace

import pyoxigraph as ox
import pytest

from qifkg.data_folders import QUERIES
from qifkg.errors import QueryError
from qifkg.query.library import with_patterns
from qifkg.rdf.terms import BASE, DOCUMENTS, KG
from qifkg.store.index.queryable import OxigraphIndex
from qifkg.store.remote.fetch_plan import fetch_for
from qifkg.store.remote.quad_cache import QuadCache
from qifkg.store.remote.query_parser import outline

NODES = [f"kg:n{number}" for number in range(9)]
VALUES = [*NODES, '"x"', '"é"', "1", "2.50"]
VERBS = ["kg:p", "kg:q", "kg:r", "kg:s"]
VARIABLES = ["?a", "?b", "?c", "?d"]


def graph(chance):
    store = ox.Store()
    for _ in range(30):
        triple = " ".join(map(chance.choice, (NODES, VERBS, VALUES)))
        name = f"<{DOCUMENTS}{chance.randrange(3)}>"
        store.update(f"PREFIX kg: <{KG}> INSERT DATA {{ GRAPH {name} {{ {triple} }} }}")
    return store


def compare(store, text):
    """Return the number of quads that were fetched."""

    def rows(variables, pattern):
        return list(map(tuple, store.query(f"SELECT {variables} {{ {pattern} }}")))

    quads = QuadCache(SimpleNamespace(rows=rows, remote=SimpleNamespace(evaluates=True)))
    expected = Counter(map(tuple, OxigraphIndex(store).query(text)))
    assert outline(text), text
    fetch_for(outline(text), quads)
    assert Counter(map(tuple, OxigraphIndex(quads.store).query(text))) == expected, text
    return len(quads.store)


class Author:
    def __init__(self, chance):
        self.pick = chance.choice

    def path(self, depth):
        forms = ["{}/{}", "({}|{})", "^({})", "({})*", "({})+", "({})?", "!kg:p"]
        if not depth or self.pick([0, 1]):
            return self.pick(VERBS)
        return self.pick(forms).format(self.path(depth - 1), self.path(depth - 1))

    def group(self, depth):
        return "{ " + " ".join(self.part(depth) for _ in range(self.pick([1, 2, 2, 3]))) + " }"

    def part(self, depth):
        pick = self.pick
        a, b, c = (pick(VARIABLES) for _ in range(3))
        forms = [
            *["{subject} {path} {object} ."] * 8,
            "{a} ?verb {object} .",
            "{a} {path} [ kg:p {b} ] .",
            *["VALUES {a} {{ {value} {node} }}"] * 3,
            "VALUES {a} {{ {node} UNDEF }}",
            "BIND (COALESCE({b}, {c}, {node}) AS {a})",
            "BIND ({b} AS {a})",
            "BIND (IF(BOUND({b}), {c}, {node}) AS {a})",
            "BIND (COALESCE(IRI(CONCAT(STR(kg:n), STR({b}))), {c} + 1.5) AS {a}) # AS ?e)\n",
            "FILTER ({a}<{b}||{b}>{c}||!BOUND({a}))",
        ]
        nested = [
            *["OPTIONAL {one}"] * 3,
            "{one} UNION {other}",
            "MINUS {one}",
            "GRAPH ?g {one}",
            "FILTER NOT EXISTS {one}",
            "FILTER (BOUND({a}) && EXISTS {one})",
            "{{ SELECT DISTINCT {a} {one} }}",
            "{{ SELECT {a} (COUNT(*) AS {b}) {one} GROUP BY {a} }}",
            "{{ SELECT {a} {one} ORDER BY (STR({a})) LIMIT 2 }}",
        ]
        return pick(forms + nested * bool(depth)).format(
            a=a,
            b=b,
            c=c,
            subject=pick(VARIABLES * 6 + NODES),
            object=pick(VARIABLES * 8 + VALUES),
            path=self.path(2),
            node=pick(NODES),
            value=pick(VALUES),
            one=depth and self.group(depth - 1),
            other=depth and self.group(depth - 1),
        )


@pytest.mark.parametrize("seed", range(2))
def test_random_queries(seed):
    chance = random.Random(seed)
    store, partial = graph(chance), 0
    for _ in range(400):
        try:
            partial += compare(store, f"SELECT * {Author(chance).group(2)}") < len(store)
        except QueryError:
            # It binds a variable twice.
            continue
    assert partial > 100


@pytest.mark.parametrize(
    "text",
    [
        f"BASE <{BASE}> PREFIX : <core#> SELECT * {{ <core#n1> :p|:q ?b ; ; :r ?c , ?d }}",
        "DESCRIBE kg:n1 ?b { kg:n2 ?p ?b }",
        "DESCRIBE kg:n1",
        "CONSTRUCT { ?a kg:z ?b } WHERE { ?a kg:p ?b } VALUES ?a { kg:n1 kg:n2 kg:n3 }",
        "CONSTRUCT WHERE { ?a kg:q ?b }",
        f"SELECT * FROM <{DOCUMENTS}1> {{ ?a ?b ?c }}",
        "SELECT ?a (EXISTS { ?a kg:q ?c } AS ?e) { ?a kg:p ?b } ORDER BY EXISTS { ?b kg:r ?d }",
        "SELECT * { ?a kg:p ?b LATERAL { SELECT ?b (COUNT(*) AS ?n) { ?b kg:q ?c } GROUP BY ?b } }",
        "SELECT * { VALUES (?a ?b) { (kg:n1 UNDEF) (kg:n2 kg:n3) } ?a ?p ?b }",
        "SELECT * { ?a ?p 2.500 ; ?q ?c FILTER regex(STR(?c), '[}#]|n') } # }",
    ],
)
def test_other_forms(text):
    compare(graph(random.Random(1)), text)


def test_every_packaged_query_has_an_outline():
    """One without would fetch the whole graph."""
    paths = sorted(QUERIES.rglob("*.rq"))
    texts = {p: f"BASE <{BASE}> {with_patterns(p.read_text(encoding='utf-8'))}" for p in paths}
    assert [name for name, text in texts.items() if not outline(text)] == []
