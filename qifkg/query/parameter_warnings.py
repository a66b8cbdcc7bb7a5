"""Warn of a variable in a user's own query that is text, or unset, where no row can then match."""

import re
from collections.abc import Iterator, Mapping, Set

import pyoxigraph as ox

from qifkg.query.library import Query, query_names
from qifkg.query.stored_values import stored_kinds, stored_values
from qifkg.query.variable_uses import ANY_PROPERTY, VariableUses
from qifkg.rdf.sparql_text import variables
from qifkg.store.index.queryable import Index

_LOOKS = {
    "number": re.compile(r"[+-]?(\d+[.,]?\d*|\.\d+)([eE][+-]?\d+)?"),
    "time": re.compile(r"\d{4}-\d\d-\d\d.*"),
}
_FULL_TIME = re.compile(r"-?[\d-]+T\d\d:\d\d:[\d.]+(Z|[+-]\d\d:\d\d)")
_DECLARE = "declare it as {} in an opening comment; from Python, give a {}"
_REMEDIES = {
    "number": "Use xsd:double(?{name}) in a FILTER, or " + _DECLARE.format("number", "float"),
    "time": "Write a time in full, with its zone, and use xsd:dateTime(?{name}) in a FILTER, or "
    + _DECLARE.format("start or end", "date or datetime"),
    "date": "Use xsd:date(?{name}) in a FILTER; from Python, give a date",
}


def parameter_warnings(
    index: Index, query: Query, given: Mapping[str, str], typed: Set[str]
) -> Iterator[str]:
    """`typed` names those of the given parameters that are not bound as text."""
    if query.name in query_names():
        return
    uses = VariableUses(query.text)
    declared = {parameter.name: parameter.type for parameter in query.parameters}
    for name in sorted(variables(query.text) - typed):
        if name not in given:
            if uses.needs_a_value(name):
                yield (
                    f"the rows may be wrong: ?{name} has no value, so no test of it is true. Give "
                    f"it as a parameter, or allow for none with !BOUND(?{name}) || ..."
                )
        elif declared.get(name, "text") == "text" and (
            kind := _met(index, uses, name, given[name])
        ):
            yield (
                f"the rows may be wrong: the parameter {name} is text, which is never equal to a "
                f"{kind}, nor more or less. {_REMEDIES[kind].format(name=name)}"
            )


def _met(index: Index, uses: VariableUses, name: str, text: str) -> str | None:
    """The kind of value, other than text, that the parameter is matched with."""
    if text.startswith("<"):
        return None
    # The cast gives nothing for a bare date, and no comparable time for one with no zone.
    casts = (each for place in uses.places(name) for each in place.functions[:1])
    if any(uses.is_cast(each, "dateTime") for each in casts) and not _FULL_TIME.fullmatch(text):
        return "time"
    comparisons = list(uses.comparisons(name))
    looks = next((kind for kind, form in _LOOKS.items() if form.fullmatch(text.strip())), None)
    for operator, other in [("=", name), *comparisons]:
        properties = uses.properties(other) if other else set()
        # A property such as rdf:value holds text in some places, and numbers in others.
        if properties and stored_values(
            index, "property-value", properties, value=[ox.Literal(text)]
        ):
            continue
        kinds = stored_kinds(index, properties)
        if kinds and kinds <= _REMEDIES.keys() and ANY_PROPERTY not in properties:
            return min(kinds)
        # What is computed has no property to tell its kind, so the look of the text must.
        is_known = kinds or any(place.meets_text for place in uses.places(name))
        if looks and operator not in ("=", "!=") and not is_known:
            return looks
    return looks if uses.is_computed_with(name) else None
