"""From the values that a Python program gives to the text and paths that a command would get."""

import os
from collections.abc import Iterable
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path, PurePath
from typing import Any, SupportsFloat
from uuid import UUID
from zoneinfo import ZoneInfo

import rdflib

from qifkg.audit.scope import Scope
from qifkg.errors import QueryError, UnknownKeyError
from qifkg.notebook.display import clipped
from qifkg.query.time_spans import FORMS

#: A name or number by which something is known. `SupportsFloat` takes in numpy's numbers.
Key = str | SupportsFloat | UUID | PurePath
#: A day or a moment.
When = str | date
File = str | os.PathLike[str]

Plain = str | bool | int | float | Decimal | date | UUID | PurePath

_ANYTHING = "text, a number, a date, a time, True or False, a path, a UUID or an rdflib term"


class _BrokenTextError(QueryError, UnknownKeyError):
    """Text with half a character is a wrong parameter, and as a key it names nothing."""


def wrong(name: str, value: object, expected: str) -> QueryError:
    """The error for an argument that cannot be used."""
    return QueryError(f"the parameter {name} is {clipped(repr(value), 60)}; expected {expected}")


def plain(name: str, given: object, expected: str = _ANYTHING) -> Plain:
    """The value as one of Python's own types. A missing value, such as NaN, is an error.

    Were it taken as "not given", an empty cell of a data frame would select the whole store.
    """
    value = _from_numpy(given) if type(given).__module__ == "numpy" else given
    if isinstance(value, rdflib.BNode) or not isinstance(value, Plain):
        raise wrong(name, given, expected)
    if isinstance(value, float | Decimal) and not Decimal(value).is_finite():
        raise wrong(name, given, expected)
    # Only pandas' NaT differs from itself.
    if isinstance(value, datetime) and value != value:
        raise wrong(name, given, expected)
    return value


def _from_numpy(value: Any) -> object:
    kind = value.dtype.kind if getattr(value, "ndim", None) == 0 else None
    if kind == "M":
        # A month or year must not shrink to its first moment; numpy's weeks start on a Thursday.
        if value.dtype.name in ("datetime64[Y]", "datetime64[M]", "datetime64[W]"):
            return None if value.dtype.name.endswith("[W]") or value != value else str(value)
        is_day = value.dtype.name == "datetime64[D]"
        found = (value if is_day else value.astype("datetime64[us]")).item()
        return found if isinstance(found, date) else None
    # By way of its text, a float32 of 1.1 does not become 1.100000023841858.
    return float(str(value)) if kind == "f" else value.item() if kind in tuple("biuU") else None


def as_text(name: str, value: Plain) -> str:
    """What one would type for it. A path stands for the name of its file."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        # A column of whole numbers with a gap holds floats, so 42.0 is the serial number 42.
        return format(Decimal(repr(value)), "f").removesuffix(".0")
    if isinstance(value, int | Decimal):
        return format(Decimal(value), "f")
    if isinstance(value, date):
        return value.isoformat()
    # str() of a member of an enumeration may be its name.
    text = str.__str__(value) if isinstance(value, str) else str(value)
    text = value.name if isinstance(value, PurePath) else text
    try:
        text.encode()
    except UnicodeEncodeError:
        error = wrong(name, value, "text with no half of a character in it")
        raise _BrokenTextError(*error.args) from None
    return text


def key_text(name: str, value: object) -> str:
    """A key that must be given."""
    expected = "text, a number, a UUID or a path"
    if isinstance(found := plain(name, value, expected), bool):
        raise wrong(name, value, expected)
    return as_text(name, found)


def optional_key(name: str, value: object) -> str | None:
    return None if value is None else key_text(name, value)


def optional_time(name: str, value: object) -> str | None:
    expected = f"a date or time, or text such as {FORMS}"
    if value is None:
        return None
    if not isinstance(found := plain(name, value, expected), str | date):
        raise wrong(name, value, expected)
    return as_text(name, found)


def whole_number(name: str, value: object) -> int:
    text = as_text(name, plain(name, value, "a whole number"))
    try:
        return int(text)
    except ValueError:
        raise wrong(name, value, "a whole number") from None


def time_zone(value: object) -> str | None:
    """Beside its name, a zone may be given as `zoneinfo.ZoneInfo` or `datetime.UTC`."""
    is_zone = isinstance(value, ZoneInfo) or value is UTC
    return optional_key("timezone", str(value) if is_zone else value)


def texts(name: str, value: object) -> list[str] | None:
    """One text, or several."""
    if value is None:
        return None
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return [key_text(name, value)]
    return [key_text(name, each) for each in value]


def file_path(name: str, value: object) -> Path:
    text = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(text, str) or "\0" in text:
        raise wrong(name, value, "a path")
    return Path(text)


def file_paths(value: object) -> list[Path]:
    """One path, or several. Text that can be no path is refused later, as a missing file is."""
    given = [value] if isinstance(value, str | bytes) or not isinstance(value, Iterable) else value
    return [Path(each) if isinstance(each, str) else file_path("paths", each) for each in given]


def alias_file(value: object) -> Path | None:
    is_absent = value is None or (isinstance(value, str) and not value)
    return None if is_absent else file_path("aliases", value)


def scope_of(
    plant: object,
    part: object,
    serial: object,
    start: object,
    until: object,
    lot: object,
    supplier: object,
    order: object,
    nonconformance: object,
) -> Scope:
    """The filters that audit, statistics and tables share."""
    return Scope(
        optional_key("plant", plant),
        optional_key("part", part),
        optional_key("serial", serial),
        optional_time("start", start),
        optional_time("until", until),
        optional_key("lot", lot),
        optional_key("supplier", supplier),
        optional_key("order", order),
        optional_key("nonconformance", nonconformance),
    )
