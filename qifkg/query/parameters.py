"""From what a user types to the RDF terms that a query's variables are bound to."""

import math
from collections.abc import Callable, Mapping
from datetime import datetime

import pyoxigraph as ox

from qifkg.errors import QueryError
from qifkg.inspections.involvement.recall_keys import recall_key
from qifkg.mapping.source import uuid_of
from qifkg.name_keys import folded, unwrapped
from qifkg.query.key_spellings import PARAMETERS, spelt
from qifkg.query.library import Query, query_names
from qifkg.query.time_spans import FORMS, span_of
from qifkg.rdf.sparql_text import Term, bind, variables
from qifkg.rdf.terms import PREFIXES, XSD
from qifkg.store.index.queryable import Index
from qifkg.vocabulary.datatypes import INTEGER, NUMBER


def _uuid(text: str) -> Term:
    uuid = uuid_of(unwrapped(text))
    if uuid is None:
        raise ValueError
    return ox.NamedNode(f"urn:uuid:{uuid}")


def _number(text: str) -> Term:
    if not (NUMBER.fullmatch(text.strip()) and math.isfinite(float(text))):
        raise ValueError
    return ox.Literal(float(text))


def _integer(text: str) -> Term:
    if not INTEGER.fullmatch(text.strip()):
        raise ValueError
    return ox.Literal(int(text))


def _flag(text: str) -> Term:
    if text.lower() not in ("yes", "true", "no", "false"):
        raise ValueError
    return ox.Literal(text.lower() in ("yes", "true"))


def _time(text: str) -> Term:
    return ox.Literal(text, datatype=ox.NamedNode(XSD + "dateTime"))


def _undeclared(text: str) -> Term:
    """Text, unless it is an IRI in angle brackets."""
    if text.startswith("<") and text.endswith(">"):
        try:
            return ox.NamedNode(text[1:-1])
        except ValueError:
            pass
    return ox.Literal(text)


#: For each type of parameter: how it is read, and what to tell a user who got it wrong.
TYPES: dict[str, tuple[Callable[[str], Term], str]] = {
    "text": (ox.Literal, "text"),
    "uuid": (_uuid, "a QPId or UUID"),
    "iri": (lambda text: ox.NamedNode(text.strip("<>")), "an IRI"),
    "integer": (_integer, "a whole number"),
    "number": (_number, "a number with a decimal point"),
    "flag": (_flag, "yes or no"),
    "start": (lambda text: _time(span_of(text).first), f"a date or time such as {FORMS}"),
    "end": (lambda text: _time(span_of(text).last), f"a date or time such as {FORMS}"),
}


def bound_text(
    query: Query,
    given: Mapping[str, str],
    index: Index | None = None,
    typed: Mapping[str, list[Term]] | None = None,
) -> str:
    """The text of the query with its parameters bound; with an index, to keys as it spells them.

    `typed` has the terms of those of the given parameters that are not to be read from their text.
    """
    declared = {parameter.name: parameter for parameter in query.parameters}
    known = set(declared) if query.question else variables(query.text)
    for name in given.keys() - known:
        takes = ", ".join(sorted(known)) or "none"
        raise QueryError(f"{query.name} has no parameter {name!r}; it has: {takes}")
    for name, parameter in declared.items():
        if name not in given and not parameter.optional:
            raise QueryError(f"{query.name} needs the parameter {name}: {parameter.about}")
    alternatives = {name for names in query.one_of for name in names}
    if query.one_of and alternatives & given.keys() not in map(set, query.one_of):
        ways = ", or ".join(" and ".join(names) for names in query.one_of)
        raise QueryError(f"{query.name} needs the parameter {ways}")
    types = {name: parameter.type for name, parameter in declared.items()}
    terms = {name: [_term(name, text, types.get(name))] for name, text in given.items()}
    terms |= typed or {}
    if index is not None and query.name in query_names():
        for name in (
            name for name in given if types[name] == "text" and not declared[name].recalls
        ):
            terms[name] = list(map(ox.Literal, stored_texts(index, name, given[name])))
    if (types.get("from"), types.get("until")) == ("start", "end"):
        period(given.get("from"), given.get("until"))
    for parameter in query.parameters:
        if parameter.recalls and parameter.name in given:
            name, start, until = given[parameter.name], given.get("from"), given.get("until")
            # The name itself is not bound: a column may be called the same, and spell it otherwise.
            del terms[parameter.name]
            terms |= recall_terms(parameter.recalls, name, start, until)
    # An empty VALUES block would say this better, but rdflib cannot run one.
    nothing: list[Term] = [ox.NamedNode(PREFIXES["rdf"] + "nil")]
    return bind(query.text, dict.fromkeys(sorted(alternatives), nothing) | terms)


def recall_terms(
    subject: str, name: str, start: str | None, until: str | None
) -> dict[str, list[Term]]:
    """What the patterns of a recall are bound to."""
    return {"key": [ox.Literal(recall_key(subject, name))], **period_terms(start, until)}


def period_terms(start: str | None, until: str | None) -> dict[str, list[Term]]:
    """What the pattern `in-period` is bound to. A bare date is also a day, of any time zone."""
    period(start, until)
    terms: dict[str, list[Term]] = {}
    ends = (("from", start, "start"), ("until", until, "end"))
    for place, (variable, text, type_name) in enumerate(ends):
        if text is not None:
            terms[variable] = [_term(variable, text, type_name)]
            if days := span_of(text).days:
                terms[variable + "Day"] = [ox.Literal(days[place])]
    return terms


def stored_texts(index: Index, name: str, typed: str) -> list[str]:
    """How the store spells what was typed for a text parameter of a library query."""
    if name in ("severity", "rule"):
        # A company's own rule may have capitals in its name.
        return list(dict.fromkeys((typed, folded(typed))))
    return (spelt(index, typed, PARAMETERS[name]) if name in PARAMETERS else []) or [typed]


def period(start: str | None, until: str | None) -> tuple[datetime | None, datetime | None]:
    """The first and last moment of a period, read as parameters of those types are."""
    first = None if start is None else datetime.fromisoformat(_term("from", start, "start").value)
    last = None if until is None else datetime.fromisoformat(_term("until", until, "end").value)
    if first and last and first > last:
        raise QueryError(f"the period starts ({start}) after it ends ({until})")
    return first, last


def _term(name: str, text: str, type_name: str | None) -> Term:
    if type_name and type_name not in TYPES:
        raise QueryError(f"the parameter {name} has the type {type_name!r}; use one of {[*TYPES]}")
    read, expected = TYPES[type_name] if type_name else (_undeclared, "text")
    try:
        return read(text)
    except ValueError:
        raise QueryError(f"the parameter {name} is {text!r}; expected {expected}") from None
