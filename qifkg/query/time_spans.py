"""What a typed date or time means: a span, from its first moment to its last."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import date, time

FORMS = "2026-03-01, 2026-03-01T14:30, 2026-W10, 2026-03 or 2026"

_YEAR_OR_MONTH = re.compile(r"(\d{4})(?:-(\d\d))?", re.ASCII)
_WEEK = re.compile(r"(\d{4})-?W(\d\d)", re.ASCII)
_DAY_OR_TIME = re.compile(
    r"(?P<day>\d{4}-\d\d-\d\d|\d{8}|\d{4}-W\d\d-\d|\d{4}W\d{3})"
    r"(?:[Tt ](?P<hour>\d\d)(?::?(?P<minute>\d\d)(?::?(?P<second>\d\d)(?:[.,](?P<part>\d+))?)?)?)?"
    r"(?: ?(?P<zone>Z|[+-]\d\d(?::?[0-5]\d)?))?",
    re.ASCII,
)
#: Oxigraph keeps 18 decimals of a second.
_LAST_PART = "9" * 18
_END_OF_DAY = f"23:59:59.{_LAST_PART}"


@dataclass(frozen=True)
class Span:
    #: Both are an `xsd:dateTime` with a zone.
    first: str
    last: str
    #: The first and last day, if it is whole days and names no zone.
    days: tuple[str, str] | None = None


def span_of(text: str) -> Span:
    """A year, month, ISO week, day, hour, minute or second; with a fraction, one moment.

    With no zone it is in UTC. Raises ValueError for anything else.
    """
    if found := _YEAR_OR_MONTH.fullmatch(text):
        year, first, last = int(found[1]), int(found[2] or 1), int(found[2] or 12)
        return _days(date(year, first, 1), date(year, last, monthrange(year, last)[1]))
    if found := _WEEK.fullmatch(text):
        return _days(*(date.fromisocalendar(int(found[1]), int(found[2]), day) for day in (1, 7)))
    if not (found := _DAY_OR_TIME.fullmatch(text)):
        raise ValueError(text)
    day = date.fromisoformat(found["day"])
    if not (found["hour"] or found["zone"]):
        return _days(day, day)
    given = [each for each in found.group("hour", "minute", "second") if each]
    start = ":".join([*given, "00", "00", "00"][:3])
    end = ":".join([*given, *("23", "59", "59")[len(given) :]])
    zone = time.fromisoformat(start + (found["zone"] or "Z")).isoformat()[len(start) :]
    if part := (found["part"] or "")[: len(_LAST_PART)]:
        moment = f"{day}T{start}.{part}{zone}"
        return Span(moment, moment)
    return Span(f"{day}T{start}{zone}", f"{day}T{end}.{_LAST_PART}{zone}")


def _days(first: date, last: date) -> Span:
    days = (first.isoformat(), last.isoformat())
    return Span(f"{first}T00:00:00+00:00", f"{last}T{_END_OF_DAY}+00:00", days)
