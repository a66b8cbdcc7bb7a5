"""A shape for the values of each simple type, with the words for what it expects."""

import re

from qifkg.rdf.terms import string
from qifkg.schema import value_patterns
from qifkg.schema.turtle import annotation, any_of, blank, described, statement
from qifkg.vocabulary.datatypes import datatype_of
from qifkg.vocabulary.schema_types import Type

_BOUNDS = {
    "minInclusive": "at least",
    "minExclusive": "above",
    "maxInclusive": "at most",
    "maxExclusive": "below",
}
_RANGES = {
    "int": {"minInclusive": -(2**31), "maxInclusive": 2**31 - 1},
    "nonNegativeInteger": {"minInclusive": 0},
    "positiveInteger": {"minInclusive": 1},
    "unsignedByte": {"minInclusive": 0, "maxInclusive": 255},
    "unsignedInt": {"minInclusive": 0, "maxInclusive": 2**32 - 1},
}
_WORDS = {
    "ID": "a name without spaces that starts with a letter",
    "IDREF": "a name without spaces that starts with a letter",
    "NMTOKEN": "one word of letters, digits and . - _ :",
    "anyURI": "a URI",
    "base64Binary": "base 64 data",
    "boolean": "true or false",
    "dateTime": "a date and time such as 2024-05-31T14:30:00",
    "decimal": "a decimal number",
    "double": "a number",
    "integer": "a whole number",
}
_PLURALS = {"double": "numbers", "integer": "whole numbers", "dateTime": "dates with times"}
_NAMED_PATTERNS = {
    "QIFIdAndReferenceBaseType": "an id: a whole number from 1 to 4294967295, with no leading zero",
    "QIFIdType": "an id: a whole number from 1 to 4294967295, with no leading zero",
    "QPIdType": "a QPId: hexadecimal digits in groups of 8-4-4-4-12",
    "QPIdReferenceType": "a QPId: hexadecimal digits in groups of 8-4-4-4-12",
}
_KINDS = {
    "boolean": ["boolean"],
    "dateTime": ["date"],
    "decimal": ["number", "decimal"],
    "double": ["number"],
    "integer": ["number", "integer"],
}
_NAMED_KINDS = {
    "QIFIdAndReferenceBaseType": ["number", "integer", "id"],
    "QIFIdType": ["number", "integer", "id"],
    "QPIdType": ["qpid"],
    "QPIdReferenceType": ["qpid"],
}


def simple_base(type_: Type) -> Type:
    """The simple type of the text of a type."""
    return next(t for t in type_.lineage if not t.is_complex)


def shape_name(type_: Type) -> str:
    return "s:value." + simple_base(type_).name.replace(":", ".")


def value_shape(type_: Type) -> str | None:
    """The block for a simple type; None if any text will do."""
    constraints = _constraints(type_)
    if not constraints:
        return None
    length = type_.facet("length") if _item(type_) else None
    about = [
        described(_words(type_)),
        annotation("valueKind", _kinds(type_)),
        f"kgi:listLength {length}" if length else "",
    ]
    return statement(shape_name(type_), "a sh:NodeShape", *about, *constraints)


def _kinds(type_: Type) -> list[str]:
    """The kinds of value whose usual mistakes a finding may name (`explain/near_misses.py`)."""
    if item := _item(type_):
        datatype = datatype_of(item.builtin or "")
        if datatype in _PLURALS and not _bounds(item):
            return _KINDS[datatype] + ["number-list"] * ("number" in _KINDS[datatype])
        return [kind for kind in _kinds(item) if kind != "enumeration"]
    if type_.facet("enumeration"):
        return ["enumeration"]
    if named := [_NAMED_KINDS[t.name] for t in type_.lineage if t.name in _NAMED_KINDS]:
        return named[0]
    return [] if type_.facet("pattern") else _KINDS.get(datatype_of(type_.builtin or ""), [])


def _pattern(expression: str) -> str:
    return f"sh:pattern {string(f'^(?:{expression})$')}"


def _bounds(type_: Type) -> dict[str, str]:
    implied = {k: str(v) for k, v in _RANGES.get(type_.builtin or "", {}).items()}
    return {key: bound for key in _BOUNDS if (bound := type_.facet(key) or implied.get(key))}


def _item(type_: Type) -> Type | None:
    name = type_.facet("list")
    return type_.vocabulary.type(name) if name else None


def _constraints(type_: Type) -> list[str]:
    builtin = type_.builtin or "string"
    datatype = datatype_of(builtin)
    if item := _item(type_):
        length = type_.facet("length")
        return [_pattern(value_patterns.list_of(_item_pattern(item), length and int(length)))]
    if values := type_.facet("enumeration"):
        return [f"sh:in ( {' '.join(map(type_.literal, values))} )"]
    if datatype in ("string", "anyURI"):
        expression = type_.facet("pattern") or value_patterns.BUILTIN.get(builtin)
        return [_pattern(expression)] if expression else []
    typed = [f"sh:datatype xsd:{datatype}"]
    typed += [f"sh:{key} {bound}" for key, bound in _bounds(type_).items()]
    beyond = _beyond_engines(datatype, _bounds(type_))
    return [any_of([blank(*typed), blank(_pattern(beyond))])[2:-2]] if beyond else typed


def _beyond_engines(datatype: str, bounds: dict[str, str]) -> str | None:
    """Valid values that an engine may take for ill-formed: long decimals, long years, 24:00:00."""
    if datatype == "dateTime":
        return value_patterns.BUILTIN[datatype]
    if datatype != "decimal":
        return None
    if not bounds:
        return value_patterns.DECIMAL
    from_zero = all(key.startswith("min") and float(bound) == 0 for key, bound in bounds.items())
    return value_patterns.POSITIVE_DECIMAL if from_zero else None


def _item_pattern(item: Type) -> str:
    if values := item.facet("enumeration"):
        return "|".join(re.sub(r"([.+*?()|^$\[\]{}\\])", r"\\\1", value) for value in values)
    if datatype_of(item.builtin or "") != "integer":
        return item.facet("pattern") or value_patterns.BUILTIN.get(item.builtin or "", "[^ ]+")
    least, most = (_bounds(item).get(key) for key in ("minInclusive", "maxInclusive"))
    # The one pattern that QIF puts on whole numbers forbids + and -, leading zeros and zero.
    bare = item.facet("pattern") is not None
    return value_patterns.whole_numbers(
        1 if bare else int(least) if least else None, int(most) if most else None, not bare
    )


def _words(type_: Type) -> str:
    if item := _item(type_):
        plural = _PLURALS.get(datatype_of(item.builtin or ""))
        plain = plural and not _bounds(item)
        each = "" if plain else f", each {_words(item)}"
        count = type_.facet("length") or "a list of"
        return f"{count} {plural if plain else 'values'} separated by spaces{each}"
    if values := type_.facet("enumeration"):
        return "one of " + ", ".join(values)
    if named := [_NAMED_PATTERNS[t.name] for t in type_.lineage if t.name in _NAMED_PATTERNS]:
        return named[0]
    if expression := type_.facet("pattern"):
        return f"text of the pattern {expression}"
    builtin = type_.builtin or ""
    limits = " and ".join(f"{_BOUNDS[key]} {bound}" for key, bound in _bounds(type_).items())
    return ", ".join(filter(None, [_WORDS.get(builtin) or _WORDS[datatype_of(builtin)], limits]))
