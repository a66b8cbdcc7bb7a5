"""What an expression can come to, given what its variables can be."""

import math
from collections.abc import Mapping, Set

import pyoxigraph as ox

from qifkg.rdf.sparql_text import Term
from qifkg.rdf.terms import BASE, XSD

_MOST_CASES = 5000


def outcomes(
    prologue: str, expression: str, inputs: Mapping[str, Set[Term | None]]
) -> set[Term | None] | None:
    """None among them is for unbound. None in their place, if there are too many cases to try."""
    if math.prod(map(len, inputs.values())) > _MOST_CASES:
        return None
    blocks = (
        f"VALUES ?{name} {{ {' '.join('UNDEF' if t is None else str(t) for t in terms)} }}"
        for name, terms in inputs.items()
    )
    result = "_".join(["result", *inputs])
    text = f"{prologue}\nSELECT ({expression}\nAS ?{result}) WHERE {{ {' '.join(blocks)} }}"
    try:
        rows = ox.Store().query(text)
        assert isinstance(rows, ox.QuerySolutions)
        return {row[0] for row in rows}
    except (SyntaxError, RuntimeError):
        return None


def canonical(term: Term) -> Term:
    """A term as Oxigraph holds it, which writes each number and time in one way."""
    if isinstance(term, ox.NamedNode) or term.datatype.value == XSD + "string":
        return term
    store = ox.Store()
    store.add(ox.Quad(ox.NamedNode(BASE), ox.NamedNode(BASE), term))
    held = next(iter(store)).object
    assert isinstance(held, ox.Literal)
    return held
