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
#: For each kind of value: the cast, the declared type and the Python type that give one.
_REMEDIES = {
    "number": ("xsd:double", "number", "float"),
    "time": ("xsd:dateTime", "start or end", "datetime"),
    "date": ("xsd:date", None, "date"),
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
            cast, type_name, python = _REMEDIES[kind]
            declare = f", or declare it as {type_name} in an opening comment" if type_name else ""
            yield (
                f"the rows may be wrong: the parameter {name} is text, which is never equal to a "
                f"{kind}, nor more or less. Use {cast}(?{name}) in a FILTER{declare}; from Python, "
                f"give a {python}"
            )


def _met(index: Index, uses: VariableUses, name: str, text: str) -> str | None:
    """The kind of value, other than text, that the parameter is matched with."""
    if text.startswith("<"):
        return None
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
    return None
