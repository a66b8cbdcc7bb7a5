"""The type of each column of an answer, as a data frame is to have it."""

import re
import tomllib
from collections.abc import Mapping, Set
from functools import cache
from typing import Any

import pyoxigraph as ox

from qifkg.data_folders import ONTOLOGY, QUERIES
from qifkg.query.library import Query, query_names
from qifkg.query.text_numbers import QUANTITIES
from qifkg.query.variable_uses import VariableUses
from qifkg.rdf.terms import KG, PREFIXES, XSD

_NUMBERS_AS_TEXT = {KG + name for name in QUANTITIES}
_DATATYPES = {
    **dict.fromkeys(("integer", "int", "long", "unsignedInt", "nonNegativeInteger"), "integer"),
    **dict.fromkeys(("decimal", "double", "float"), "number"),
    **dict.fromkeys(("dateTime", "dateTimeStamp", "date"), "time"),
    "boolean": "boolean",
    "zoneless": "zoneless time",
}
_TIMES = {XSD + "dateTime", XSD + "date"}
_ZONE = re.compile(r"(Z|[+-]\d\d:\d\d)$")


def datatype_of(term: object) -> str:
    """An IRI counts as a string, and a date or time with no zone has a datatype of its own."""
    if type(term) is not ox.Literal:
        return XSD + "string"
    datatype = term.datatype.value
    return "zoneless" if datatype in _TIMES and not _ZONE.search(term.value) else datatype


def named_type(column: str) -> str | None:
    """The type of every library column and exported column with this name."""
    named = _described()["columns"].items()
    return next((type_ for type_, names in named if column in names), None)


def column_types(query: Query, datatypes: Mapping[str, Set[str]]) -> dict[str, str]:
    """`datatypes` has for each column the `datatype_of` each of its values."""
    if query.name in query_names():
        types = {name: named_type(name) or "text" for name in datatypes}
        return types | dict(_described()["exceptions"].get(query.name, {}))
    uses, types = VariableUses(query.text), {}
    for name, seen in datatypes.items():
        type_, properties = _common(set(map(_of_datatype, seen))), uses.properties(name)
        if type_ in (None, "text") and properties and properties <= _NUMBERS_AS_TEXT:
            type_ = "reading" if KG + "value" in properties else "number"
        types[name] = type_ or _common({_range_type(iri) for iri in properties}) or "mixed"
    return types


def _common(types: set[str]) -> str | None:
    if types == {"integer", "number"}:
        return "number"
    return "mixed" if len(types) > 1 else next(iter(types), None)


def _of_datatype(iri: str) -> str:
    return _DATATYPES.get(iri.removeprefix(XSD), "text")


def _range_type(iri: str) -> str:
    """What the ontology says is all there is to go by, where a column has no values."""
    return _of_datatype(_ranges()[iri]) if iri in _ranges() else "mixed"


@cache
def _ranges() -> dict[str, str]:
    quads = (quad for path in sorted(ONTOLOGY.glob("*.ttl")) for quad in ox.parse(path=path))
    return {
        quad.subject.value: quad.object.value
        for quad in quads
        if quad.predicate.value == PREFIXES["rdfs"] + "range"
        and isinstance(quad.subject, ox.NamedNode)
        and isinstance(quad.object, ox.NamedNode)
    }


@cache
def _described() -> dict[str, Any]:
    return tomllib.loads((QUERIES / "column_types.toml").read_text(encoding="utf-8"))
