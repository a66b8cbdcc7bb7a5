"""What a Python value means for a variable that the query does not declare.

SPARQL finds nothing, and says nothing, where a number meets text. The balloon 1 is the text "1" in
the graph, and a limit in a FILTER is a number. So the use of the variable and the store decide.
"""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from uuid import UUID

import pyoxigraph as ox
import rdflib

from qifkg.api.arguments import Plain, as_text, wrong
from qifkg.errors import QueryError
from qifkg.query.parameters import TYPES
from qifkg.query.stored_values import kind_of, stored_kinds, stored_values
from qifkg.query.text_numbers import QUANTITIES
from qifkg.query.variable_uses import ANY_PROPERTY, Place, VariableUses
from qifkg.rdf.sparql_text import Term
from qifkg.rdf.terms import KG, XSD
from qifkg.store.index.queryable import Index

#: "Until a day" and "after a day" both mean the end of that day.
_END_OF_DAY = {"<=": "end", ">": "end", ">=": "start", "<": "start"}


@dataclass(frozen=True)
class Binding:
    terms: list[Term]
    #: What to say if the query then finds nothing.
    doubt: str | None = None
    #: What to say in any case.
    cautions: tuple[str, ...] = ()


def binding_of(index: Index, uses: VariableUses, name: str, value: Plain) -> Binding | None:
    """None for text and paths, which are bound as a command binds them."""
    if isinstance(value, rdflib.URIRef | rdflib.Literal):
        return Binding([_exact_term(name, value)])
    if not isinstance(value, int | float | Decimal | date | UUID):
        return None
    text = as_text(name, value)
    if isinstance(value, date) and not isinstance(value, datetime):
        return _day(index, uses, name, text)
    typed, as_written = _typed_terms(value, text), ox.Literal(text)
    cautions = _digits_caution(uses, name, text)
    if isinstance(value, datetime):
        cautions += _zone_caution(index, uses, name)
    if uses.properties(name):
        return _in_pattern(index, uses, name, [as_written, *typed], cautions)
    kind = {bool: "truth value", UUID: "IRI"}.get(type(value), "number")
    kind = "time" if isinstance(value, date) else kind
    doubt = f"the parameter {name} was taken as the {kind} {typed[0].value}; a str is taken as text"
    as_text_doubt = (
        f"the parameter {name} was taken as the text {text!r}, which must match as written"
    )
    for operator, other in uses.comparisons(name):
        kinds = stored_kinds(index, uses.properties(other)) if other else set()
        if "text" in kinds and kind == "number" and operator not in ("=", "!="):
            raise QueryError(
                f"the parameter {name} is a number, and ?{other} is text, so no row could match; "
                f"compare xsd:double(?{other})"
            )
        if "text" in kinds:
            return Binding([as_written], as_text_doubt, cautions)
        if "date" in kinds and kind == "time":
            return Binding([_literal(text[:10], "date")])
    if uses.is_used_as_text(name):
        return Binding([as_written], as_text_doubt)
    return Binding(typed[:1], doubt, cautions)


def _in_pattern(
    index: Index, uses: VariableUses, name: str, forms: list[Term], cautions: tuple[str, ...]
) -> Binding:
    """A triple pattern matches terms, not values, so each term with that value is bound.

    The first of the forms is the value as text.
    """
    properties, text = uses.properties(name), forms[0].value
    found = stored_values(index, "property-value", properties, value=forms[:1])
    if kind_of(forms[1]) in ("number", "time"):
        found += stored_values(index, "equal-values", properties, wanted=forms[1:])
    else:
        for form in forms[1:]:
            found += stored_values(index, "property-value", properties, value=[form])
    # The serial number "007" is not 7, but only the user knows whether it was meant.
    others = [each for each in found if kind_of(each) == "text" and each not in forms]
    if others and not cautions:
        cautions = (
            f"the parameter {name} is matched as the text {text!r}, and not as "
            f"{others[0].value!r}, which the store has too; give a str to match that",
        )
    stored = [each for each in dict.fromkeys(found) if each not in others]
    if len(stored) > 1 and not uses.is_joined_once(name):
        cautions += (
            f"rows may be missing or repeated: the store writes the {name} {text} in "
            f"{len(stored)} ways; match other variables, and compare each in a FILTER",
        )
    doubt = f"nothing in the store has the {name} {text}, as text or otherwise"
    return Binding(stored or forms[:1], None if stored else doubt, cautions)


def _day(index: Index, uses: VariableUses, name: str, text: str) -> Binding:
    """A day is not one moment, so every use of it must ask for the same thing."""
    roles = {_role(index, uses, name, place) for place in uses.places(name)} - {"any"}
    if len(roles) > 1 or None in roles:
        raise QueryError(
            f"the parameter {name} is a date, which is a whole day, and the query does not use it "
            f"as just one end of a period, as in ?time >= ?{name} or ?time <= ?{name}; give a "
            "datetime, or use one parameter for each end"
        )
    role = roles.pop() if roles else None
    term = TYPES[role or "start"][0](text) if role != "date" else _literal(text, "date")
    doubt = f"the parameter {name} was taken as the {role or 'start'} of {text}, in UTC"
    if role in ("date", "text"):
        doubt = f"the parameter {name} was taken as the {role} {text}"
    return Binding([term], doubt, _zone_caution(index, uses, name))


def _role(index: Index, uses: VariableUses, name: str, place: Place) -> str | None:
    """What one use makes of a day: start, end, date, text or any; None if that is not plain."""
    if place.operator:
        kinds = stored_kinds(index, uses.properties(place.other.removeprefix("?")))
        if kinds == {"date"}:
            return "date"
        if place.meets_text or kinds == {"text"}:
            # As text, each time of a day is more than the day, and none is equal to it.
            return "text" if place.other in ("SUBSTR", "STRBEFORE") else None
        is_time = kinds <= {"time"} and not uses.is_cast(place.other, "date")
        return _END_OF_DAY.get(place.operator) if is_time else None
    if not place.functions:
        if not (properties := uses.properties(name)):
            return "any"
        kinds = stored_kinds(index, properties)
        is_plain = kinds <= {"date"} or kinds == {"text"}
        return min(kinds, default="date") if is_plain and ANY_PROPERTY not in properties else None
    function = next((each for each in place.functions if each != "STR"), "")
    if function in ("STRSTARTS", "CONTAINS"):
        return "text"
    return "any" if place.functions[0] in ("BOUND", "YEAR", "MONTH", "DAY") else None


def _properties_met(uses: VariableUses, name: str) -> set[str]:
    met = [name, *(other for _, other in uses.comparisons(name) if other)]
    return {each for variable in met for each in uses.properties(variable)}


def _digits_caution(uses: VariableUses, name: str, text: str) -> tuple[str, ...]:
    """Some files write 10.2 and others 10.20, so an answer with rows may still lack some."""
    if _properties_met(uses, name).isdisjoint(KG + each for each in QUANTITIES):
        return ()
    return (
        f"the parameter {name} is matched as the text {text!r}, which misses the same number "
        "with other digits; compare with xsd:double(...) in a FILTER",
    )


def _zone_caution(index: Index, uses: VariableUses, name: str) -> tuple[str, ...]:
    """SPARQL cannot say whether a time with no zone is before one that is within 14 hours."""
    if not stored_values(index, "zoneless-time", _properties_met(uses, name) - {KG + "time"}):
        return ()
    return (
        f"rows may be missing: the parameter {name} meets times that have no zone, and cannot be "
        "compared with those near it; use kg:time, which always has one",
    )


def _typed_terms(value: float | Decimal | datetime | UUID, text: str) -> list[Term]:
    """The terms that are this value and not text. The first is the most natural."""
    if isinstance(value, bool):
        return [ox.Literal(value)]
    if isinstance(value, UUID):
        return [ox.NamedNode(value.urn), ox.Literal(text.upper())]
    if isinstance(value, datetime):
        # A time with no zone is in UTC, and is also the same time as written in a file.
        return [TYPES["start"][0](text), _literal(text, "dateTime")]
    if "." not in text and abs(int(text)) < 2**63:
        return [_literal(text, "integer")]
    types = ["double", "decimal"] if isinstance(value, float) else ["decimal", "double"]
    return [_literal(text, each) for each in types]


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
