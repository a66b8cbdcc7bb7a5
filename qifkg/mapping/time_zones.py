"""Declared time zones, and the times that are read in one."""

import re
from datetime import MAXYEAR, MINYEAR, UTC, datetime, timedelta, timezone, tzinfo
from difflib import get_close_matches
from functools import cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from qifkg.errors import QifkgError

_OFFSET = re.compile(r"(?i)(?:UTC|GMT)?([+-])([0-9]{1,2})(?::?([0-5][0-9]))?")
#: The most that an `xsd:dateTime` allows, in minutes.
_WIDEST = 14 * 60
#: The database has the first two with no daylight saving, which few who type them expect.
_NO_PLACES = {"EST", "MST", "Factory", "localtime", "posixrules"}


class LocalTimes(str):
    """A literal as the file wrote it, whose times with no zone are to be read in `zone`.

    The graph and the digests of sections get the text, so they say what the file says.
    """

    zone: tzinfo


def in_zone(term: str, zone: tzinfo) -> LocalTimes:
    """The same literal, with the zone to read it in."""
    local = LocalTimes(term)
    local.zone = zone
    return local


def zone_of(term: str) -> tzinfo:
    """The zone of a literal's times that state none."""
    return term.zone if isinstance(term, LocalTimes) else UTC


def offset_text(time: str, zone: tzinfo) -> str:
    """The ending that puts a time such as `2026-07-01T08:00:00` in a zone: `+02:00`, or `Z`.

    An hour that the clocks repeat or skip has the offset from before they changed.
    """
    if zone is UTC:
        return "Z"
    local = datetime.fromisoformat(time[:19])
    minutes = round((zone.utcoffset(local) or timedelta()).total_seconds() / 60)
    # Software writes the least or the greatest date that it has for a time that was never set.
    if not 0 < abs(minutes) <= _WIDEST or local.year in (MINYEAR, MAXYEAR):
        return "Z"
    return _offset(minutes)


def _offset(minutes: int) -> str:
    return f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"


def _minutes(text: str) -> int | None:
    found = _OFFSET.fullmatch(text)
    return int(found[1] + "1") * (int(found[2]) * 60 + int(found[3] or 0)) if found else None


@cache
def zone_name(given: str) -> str:
    """An IANA name or an offset in its usual spelling. Raises QifkgError if it is neither."""
    if (minutes := _minutes(given)) is not None and abs(minutes) <= _WIDEST:
        return _offset(minutes)
    key = given.casefold().replace(" ", "_")
    if key in ("z", "utc"):
        return "UTC"
    names = {name.casefold(): name for name in sorted(available_timezones() - _NO_PLACES)}
    if key in names:
        return names[key]
    cities = {key.rpartition("/")[2]: name for key, name in names.items() if "/" in key}
    near = get_close_matches(key.rpartition("/")[2], cities, 1, 0.8)
    raise QifkgError(
        f"--timezone: {given!r} is not a known time zone"
        + (f"; did you mean {cities[near[0]]}?" if near else ".")
        + " Give a name such as America/New_York or Europe/Berlin, which follows daylight saving,"
        " or a fixed offset such as +02:00"
    )


def time_zone(name: str) -> tzinfo:
    """The zone that `zone_name` has named."""
    if (minutes := 0 if name == "UTC" else _minutes(name)) is not None:
        return timezone(timedelta(minutes=minutes))
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError):
        raise QifkgError(f"its declared time zone {name} is unknown here; upgrade tzdata") from None
