"""Seeded graphs and queries, on so few terms that most patterns match something."""

from collections import Counter

import pyoxigraph as ox

from qifkg.errors import QueryError
from qifkg.rdf.terms import DOCUMENTS, KG
from qifkg.store.index.queryable import OxigraphIndex

NODES = [f"kg:n{number}" for number in range(9)]
TEXTS = ['"x"', '"é"', '"a\tb"', r'"\\n"', '"x"@en']
VALUES = [*NODES, *NODES, *TEXTS, "1", "2.50", "true"]
VERBS = ["kg:p", "kg:q", "kg:r", "kg:s"]
VARIABLES = ["?a", "?b", "?c", "?d"]

#: Each of these gave wrong rows when too little was fetched for it.
ONCE_WRONG = [
    # After GROUP BY, ?b is unbound, so the EXISTS reads every kg:q.
    "SELECT ?a { VALUES ?b { kg:z } ?a kg:p ?c } GROUP BY ?a HAVING (NOT EXISTS { ?b kg:q ?d })",
    "SELECT ?a { VALUES ?b { kg:z } ?a kg:p ?c } GROUP BY ?a HAVING (EXISTS { ?b kg:q ?d })",
    # The limit applies before the join.
    "SELECT * { VALUES ?a { kg:n8 kg:n7 } { SELECT ?a { ?a kg:p ?b } ORDER BY ?a LIMIT3 } }",
]


def graph(chance):
    store = ox.Store()
    for _ in range(40):
        triple = " ".join(map(chance.choice, (NODES, VERBS, VALUES)))
        name = f"<{DOCUMENTS}{chance.randrange(3)}>"
        store.update(f"PREFIX kg: <{KG}> INSERT DATA {{ GRAPH {name} {{ {triple} }} }}")
    return store


def rows(index, text):
    found = index.query(text)
    return bool(found) if isinstance(found, ox.QueryBoolean) else Counter(map(tuple, found))


def queries(chance, count):
    while count:
        text = f"SELECT * {Author(chance).group(2)}"
        try:
            OxigraphIndex(ox.Store()).query(text)
        except QueryError:
            # It binds a variable twice.
            continue
        count -= 1
        yield text


class Author:
    def __init__(self, chance):
        self.pick = chance.choice

    def path(self, depth):
        forms = ["{}/{}", "({}|{})", "^({})", "({})*", "({})+", "({})?"] * 4 + ["!kg:p"]
        if not depth or self.pick([0, 1, 1]):
            return self.pick(VERBS)
        return self.pick(forms).format(self.path(depth - 1), self.path(depth - 1))

    def group(self, depth):
        return "{ " + " ".join(self.part(depth) for _ in range(self.pick([1, 2, 2, 3]))) + " }"

    def part(self, depth):
        pick = self.pick
        a, b, c = (pick(VARIABLES) for _ in range(3))
        forms = [
            *["{subject} {path} {object} ."] * 12,
            "{a} ?verb {object} .",
            "{a} {path} [ kg:p {b} ] , {c} ; kg:q [] .",
            *["VALUES {a} {{ {value} {node} }}"] * 2,
            "VALUES {a} {{ <{kg}n1> <{kg}n2> {text} }}",
            "VALUES ({a} ?e) {{ ({node} UNDEF) ({value} {node}) }}",
            "VALUES {a} {{ {node} UNDEF }}",
            "BIND (COALESCE({b}, {c}, {node}) AS {a})",
            "BIND ({b} AS {a})",
            "BIND (IF(BOUND({b}), {c}, {node}) AS {a})",
            "BIND (COALESCE(IRI(CONCAT(STR(kg:n), STR({b}))), {c}) AS {a}) # AS ?e)\n",
            "BIND ({b} + 1.5 AS {a})",
            "FILTER ({a}<{b}||{b}>{c}||!BOUND({a}))",
        ]
        nested = [
            *["OPTIONAL {one}"] * 3,
            "{one}",
            "{one} UNION {other}",
            "MINUS {one}",
            "GRAPH ?g {one}",
            "FILTER NOT EXISTS {one}",
            "FILTER (BOUND({a}) && EXISTS {one})",
            "FILTER EXISTS {{ SELECT {a} {one} }}",
            "{{ SELECT DISTINCT {a} {one} }}",
            "{{ SELECT * {one} VALUES {a} {{ {node} {value} }} }}",
            "{{ SELECT {a} (EXISTS {other} AS ?e) {one} }}",
            "{{ SELECT {a} (COUNT(*) AS {b}) {one} GROUP BY {a} }}",
            "{{ SELECT {a} (SUM(IF(EXISTS {other}, 1, 0)) AS {b}) {one} GROUP BY {a} }}",
            "{{ SELECT {a} {one} GROUP BY (COALESCE({b}, {c}) AS {a}) }}",
            "{{ SELECT {a} {one} GROUP BY {a} HAVING (NOT EXISTS {other}) }}",
            "{{ SELECT {a} {one} ORDER BY {a} LIMIT{space}2 }}",
            "{{ SELECT {a} {one} ORDER BY (EXISTS {other}) {a} OFFSET 1 }}",
        ]
        form = pick(forms + nested * bool(depth))
        return form.format(
            a=a,
            b=b,
            c=c,
            kg=KG,
            subject=pick(VARIABLES * 6 + NODES),
            object=pick(VARIABLES * 16 + VALUES),
            path=self.path(2),
            node=pick(NODES),
            value=pick(VALUES),
            text=pick(TEXTS),
            space=pick([" ", " ", ""]),
            one="{one}" in form and self.group(depth - 1),
            other="{other}" in form and self.group(depth - 1),
        )
