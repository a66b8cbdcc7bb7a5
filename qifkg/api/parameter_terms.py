"""What a Python value means for a variable that the query does not declare.

SPARQL finds nothing, and says nothing, where a number meets text. The balloon 1 is the text "1" in
the graph, and a limit in a FILTER is a number. So the use of the variable and the store decide.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from uuid import UUID

import pyoxigraph as ox
import rdflib

from qifkg.api.arguments import Plain, as_text, wrong
from qifkg.errors import QueryError
from qifkg.query.library import packaged_query
from qifkg.query.parameters import TYPES
from qifkg.query.text_numbers import QUANTITIES
from qifkg.query.variable_uses import ANY_PROPERTY, VariableUses
from qifkg.rdf.sparql_text import Term, bind
from qifkg.rdf.terms import KG, XSD
from qifkg.store.index.queryable import Index
from qifkg.store.index.select_rows import select


@dataclass(frozen=True)
class Binding:
    terms: list[Term]
    #: What to say if the query then finds nothing.
    doubt: str | None = None
    #: What to say in any case.
    caution: str | None = None


def binding_of(index: Index, uses: VariableUses, name: str, value: Plain) -> Binding | None:
    """None for text and paths, which are bound as a command binds them."""
    if isinstance(value, rdflib.URIRef | rdflib.Literal):
        return Binding([_exact_term(name, value)])
    if not isinstance(value, int | float | Decimal | date | UUID):
        return None
    text = as_text(name, value)
    comparisons = list(uses.comparisons(name))
    # "Until a day" and "after a day" both mean the end of that day.
    ends = bool(comparisons) and all(operator in ("<=", ">") for operator, _ in comparisons)
    typed, as_written = _typed_terms(value, text, ends), ox.Literal(text)
    caution = _caution(uses, name, text)
    if properties := uses.properties(name):
        forms = dict.fromkeys([as_written, *typed])
        stored = [term for term in forms if any(_held(index, each, term) for each in properties)]
        doubt = f"nothing in the store has the {name} {text}, as text or otherwise"
        return Binding(stored or [as_written], None if stored else doubt, caution)
    kind = {bool: "truth value", UUID: "IRI"}.get(type(value), "number")
    kind = "time" if isinstance(value, date) else kind
    doubt = f"the parameter {name} was taken as the {kind} {typed[0].value}; a str is taken as text"
    as_text_doubt = (
        f"the parameter {name} was taken as the text {text!r}, which must match as written"
    )
    for operator, other, example in _compared(index, uses, comparisons):
        datatype = example.datatype.value if isinstance(example, ox.Literal) else None
        if datatype == XSD + "string" and kind == "number" and operator not in ("=", "!="):
            raise QueryError(
                f"the parameter {name} is a number, and ?{other} is text, so no row could match; "
                f"compare xsd:double(?{other})"
            )
        if datatype == XSD + "string":
            return Binding([as_written], as_text_doubt, caution)
        if datatype == XSD + "date" and kind == "time":
            return Binding([_literal(text[:10], "date")])
    if uses.is_used_as_text(name):
        return Binding([as_written], as_text_doubt)
    return Binding(typed[:1], doubt)


def _caution(uses: VariableUses, name: str, text: str) -> str | None:
    """Some files write 10.2 and others 10.20, so an answer with rows may still lack some."""
    met = [name, *(other for _, other in uses.comparisons(name) if other)]
    if any(KG + each in uses.properties(variable) for variable in met for each in QUANTITIES):
        return (
            f"the parameter {name} is matched as the text {text!r}, which misses the same number "
            "with other digits; compare with xsd:double(...) in a FILTER"
        )
    return None


def _typed_terms(value: float | Decimal | date | UUID, text: str, ends: bool) -> list[Term]:
    """The terms that are this value and not text. The first is the most natural."""
    if isinstance(value, bool):
        return [ox.Literal(value)]
    if isinstance(value, UUID):
        return [ox.NamedNode(value.urn), ox.Literal(text.upper())]
    if isinstance(value, date):
        moment = TYPES["end" if ends else "start"][0](text)
        return [moment] if isinstance(value, datetime) else [moment, _literal(text, "date")]
    types = ["double", "decimal"] if isinstance(value, float) else ["decimal", "double"]
    terms: list[Term] = [_literal(text, each) for each in types]
    return terms if "." in text else [_literal(text, "integer"), *terms]


def _literal(text: str, datatype: str) -> ox.Literal:
    return ox.Literal(text, datatype=ox.NamedNode(XSD + datatype))


def _exact_term(name: str, term: rdflib.URIRef | rdflib.Literal) -> Term:
    try:
        if isinstance(term, rdflib.URIRef):
            return ox.NamedNode(str(term))
        datatype = ox.NamedNode(str(term.datatype)) if term.datatype else None
        return ox.Literal(str(term), datatype=datatype, language=term.language)
    except ValueError as error:
        raise wrong(name, term, f"a valid term: {error}") from None


def _compared(
    index: Index, uses: VariableUses, comparisons: list[tuple[str, str | None]]
) -> Iterator[tuple[str, str, object]]:
    """Each operator, with the variable on its other side and a value which that may have."""
    for operator, other in comparisons:
        for each in sorted(uses.properties(other) - {ANY_PROPERTY}) if other else ():
            if example := _held(index, each):
                yield operator, str(other), example


def _held(index: Index, property_iri: str, value: Term | None = None) -> object:
    """A value that the property has in the store: this one, or with none given any."""
    terms: dict[str, list[Term]] = {} if value is None else {"value": [value]}
    try:
        terms |= {} if property_iri == ANY_PROPERTY else {"property": [ox.NamedNode(property_iri)]}
    except ValueError:
        # The query itself has the fault, and running it will say so.
        return None
    rows = list(select(index, bind(packaged_query("store/property-value").text, terms)))
    return rows[0]["value"] if rows else None
