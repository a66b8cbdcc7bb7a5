"""Write a literal so that owlready2 can read it. It raises for many that XML Schema allows."""

import math
from contextlib import suppress
from datetime import date, datetime, time, timedelta

import pyoxigraph as ox

from qifkg.rdf.terms import XSD, string, typed

#: owlready2 keeps its triples in SQLite, whose integers have 64 bits.
_LARGEST = 2**63 - 1


def readable(literal: ox.Literal) -> str:
    """The literal as N-Triples. What owlready2 has no Python value for becomes text."""
    text, datatype = literal.value, literal.datatype.value
    with suppress(ValueError, OverflowError):
        match datatype.removeprefix(XSD):
            case "integer" if abs(int(text)) <= _LARGEST:
                return typed(text, datatype)
            # SQLite turns NaN into NULL.
            case "decimal" | "double" | "float" if not math.isnan(float(text)):
                return typed(text, datatype)
            case "boolean":
                return typed(text, datatype)
            case "dateTime":
                return typed(_moment(text).isoformat(), datatype)
            case "date":
                return typed(date.fromisoformat(text).isoformat(), datatype)
            case "time" if len(text) == len("00:00:00"):
                return typed(time.fromisoformat(text).isoformat(), datatype)
    return string(text)


def _moment(text: str) -> datetime:
    """Digits below a microsecond are dropped; .NET writes seven."""
    if "T24:" in text:
        return datetime.fromisoformat(text.replace("T24:", "T00:")) + timedelta(days=1)
    return datetime.fromisoformat(text)
