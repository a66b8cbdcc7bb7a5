"""The functions that a path in `mappings/shortcuts.toml` may call: each maps terms to terms."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta

from qifkg.mapping.source import uuid_of
from qifkg.mapping.time_zones import offset_text, zone_of
from qifkg.rdf.terms import XSD, string, text_of, typed

_DATE_TIME = f"^^<{XSD}dateTime>"
_ZONE = re.compile(r"(Z|[+-]\d\d:\d\d)$")


def zoned(term: str) -> str | None:
    """A time with a zone: its own, else the declared one, else UTC. None if it is no time."""
    if not term.endswith(_DATE_TIME):
        return None
    text = text_of(term)
    if text[4:5] != "-":
        # A year that is negative or has five digits is valid, but no time at which work was done.
        return None
    if "T24:" in text:
        day = datetime.fromisoformat(text[:10]).date()
        if day == day.max:
            return None
        text = f"{day + timedelta(days=1)}T00{text[13:]}"
    ending = "" if _ZONE.search(text) else offset_text(text, zone_of(term))
    return typed(text + ending, XSD + "dateTime")


def _in_order(terms: list[str]) -> list[str]:
    times = sorted(filter(None, map(zoned, terms)))
    return sorted(times, key=lambda term: datetime.fromisoformat(text_of(term)))


def _joined(terms: list[str]) -> list[str]:
    return [string(" ".join(map(text_of, terms)))]


FUNCTIONS: dict[str, Callable[[list[str]], list[str]]] = {
    "earliest": lambda terms: _in_order(terms)[:1],
    "joined": _joined,
    "last": lambda terms: terms[-1:],
    "latest": lambda terms: _in_order(terms)[-1:],
    "least": lambda terms: [min(terms)],
    "text": lambda terms: [string(text_of(term)) for term in terms if term[0] == '"'],
    "time": lambda terms: list(filter(None, map(zoned, terms))),
    "uuid": lambda terms: [f"<urn:uuid:{u}>" for term in terms if (u := uuid_of(text_of(term)))],
}
