"""Columns of values as a pandas data frame. Only this module imports pandas."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from qifkg.errors import QifkgError

if TYPE_CHECKING:
    from pandas import DataFrame

_NUMBER = re.compile(r"\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*", re.ASCII)
_INTEGER = re.compile(r"\s*[+-]?\d{1,19}\s*", re.ASCII)
_EPOCH, _TICK = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)
#: What numpy reads as "not a time".
_NO_TIME = -(2**63)


def require_pandas() -> ModuleType:
    """Raises QifkgError if pandas is not installed."""
    try:
        return import_module("pandas")
    except ImportError as error:
        raise QifkgError(
            f'a data frame needs pandas ({error}); install it with: pip install "pandas>=2.2"'
        ) from None


def data_frame(
    types: Mapping[str, str], rows: Iterable[Sequence[Any]], notes: Sequence[str] = ()
) -> "DataFrame":
    """The rows, with a dtype for each column whatever it holds, and `notes` in `attrs`.

    A type is `text`, `integer`, `number`, `reading` (a number or a word), `boolean`, `time`,
    `zoneless time` or `mixed`. Nothing is lost: the column NAME_text follows the others for each
    `reading`, and wherever a value does not fit its type, such as the year 12026.
    """
    pandas = require_pandas()
    listed = list(rows)
    columns, written = {}, {}
    for place, (name, type_) in enumerate(types.items()):
        given = [row[place] for row in listed]
        read = _READERS.get(type_)
        values = [None if each is None else read(each) for each in given] if read else given
        columns[name] = _column(pandas, type_, values)
        if type_ == "reading" or (read and values.count(None) != given.count(None)):
            extra = f"{name}_text"
            while extra in types or extra in written:
                extra += "_"
            texts = [None if each is None else _text(each) for each in given]
            written[extra] = _column(pandas, "text", texts)
    frame = pandas.DataFrame(columns | written, index=pandas.RangeIndex(len(listed)))
    frame.attrs["notes"] = list(notes)
    return frame


def _column(pandas: ModuleType, type_: str, values: list[Any]) -> Any:
    if type_ in ("time", "zoneless time"):
        # Microseconds reach from the year 1 to 9999; nanoseconds only from 1677 to 2262.
        ticks = [_NO_TIME if each is None else each for each in values]
        moments = pandas.Series(ticks, dtype="int64").to_numpy().view("datetime64[us]")
        return pandas.Series(moments).dt.tz_localize(UTC if type_ == "time" else None)
    if type_ == "text":
        # With the dtype "string", `frame.status != "PASS"` would drop the rows that have none.
        return pandas.Series(values, dtype=pandas.Series([""]).dtype)
    return pandas.Series(values, dtype=_DTYPES[type_])


def _text(value: object) -> str:
    return value.isoformat() if isinstance(value, datetime) else str(value)


def _number(value: object) -> float | None:
    if isinstance(value, float):
        return value
    if isinstance(value, int | Decimal | str) and _NUMBER.fullmatch(text := str(value)):
        return number if math.isfinite(number := float(text)) else None
    return None


def _integer(value: object) -> int | None:
    if _INTEGER.fullmatch(text := str(value)) and abs(whole := int(text)) < 2**63:
        return whole
    return None


def _microseconds(value: object) -> int | None:
    """Since 1970. A time with no zone is in UTC, as everywhere in a store."""
    try:
        moment = value if isinstance(value, datetime) else _moment(str(value))
        moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return None
    return (moment - _EPOCH) // _TICK


def _moment(text: str) -> datetime:
    """XML has two forms that Python lacks: a date with a zone, and the hour 24."""
    if text[10:11] in ("Z", "+", "-"):
        text = f"{text[:10]}T00:00:00{text[10:]}"
    if "T24:00:00" in text:
        return datetime.fromisoformat(text.replace("T24", "T00")) + timedelta(days=1)
    return datetime.fromisoformat(text)


_READERS: dict[str, Callable[[object], object]] = {
    "text": _text,
    "integer": _integer,
    "number": _number,
    "reading": _number,
    "boolean": lambda value: value if isinstance(value, bool) else None,
    "time": _microseconds,
    "zoneless time": _microseconds,
}
_DTYPES = {
    "integer": "Int64",
    "number": "float64",
    "reading": "float64",
    "boolean": "boolean",
    "mixed": "object",
}
