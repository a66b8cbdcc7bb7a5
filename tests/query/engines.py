"""Ask a library query of Oxigraph and of rdflib's own engine, which must agree."""

from collections import Counter
from functools import cache

import rdflib
from rdflib.plugins.sparql import prepareQuery

from qifkg.query.library import library_query
from qifkg.query.parameters import bound_text
from qifkg.rdf.rdflib_graphs import python_value, rdflib_graph


class Engines:
    def __init__(self, index, with_rdflib=True):
        self.index = index
        everything = "CONSTRUCT WHERE { ?s ?p ?o }"
        self.graph = rdflib_graph(index.query(everything)) if with_rdflib else None

    def ask(self, name, **parameters):
        query = library_query(name)
        text = bound_text(query, {key: str(value) for key, value in parameters.items()}, self.index)
        answer = self.index.query(text)
        assert [variable.value for variable in answer.variables] == list(query.columns)
        rows = [tuple(map(python_value, row)) for row in answer]
        if self.graph is not None:
            others = [tuple(map(_value, row)) for row in self.graph.query(_prepared(text))]
            assert Counter(others) == Counter(rows)
        return [dict(zip(query.columns, row, strict=True)) for row in rows]


@cache
def _prepared(text):
    """rdflib takes longer to parse a query than to answer it. It is given no prefix of its own."""
    return prepareQuery(text, initNs={"": ""})


def _value(term):
    return term.toPython() if isinstance(term, rdflib.Literal) else term and str(term)


def pick(rows, columns):
    """Some columns of the rows, sorted; one column as plain values."""
    names = columns.split()
    picked = [tuple(row[name] for name in names) for row in rows]
    picked.sort(key=lambda row: [(value is not None, value) for value in row])
    return picked if len(names) > 1 else [value for (value,) in picked]
