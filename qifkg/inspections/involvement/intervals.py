"""When a part was inspected, from all the times that bear on it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import MAXYEAR, MINYEAR, UTC, date, datetime, tzinfo
from typing import NamedTuple

from qifkg.mapping.shortcut_functions import zoned
from qifkg.mapping.time_zones import in_zone, zone_of
from qifkg.rdf.terms import XSD, text_of, typed

_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.(\d+))?(?:Z|[+-]\d\d:\d\d)?")


class Moment(NamedTuple):
    """Moments sort by time, to the last digit that was written."""

    #: In the zone that was written; else in the declared one, or UTC.
    time: datetime
    #: The digits of the fraction of a second, of which `time` holds only six.
    fraction: str
    #: As an `xsd:dateTime` with a zone.
    text: str


@dataclass(frozen=True)
class Interval:
    #: None where only the end is on record.
    first: Moment | None
    last: Moment
    #: The days that it touches, by the dates as written or by UTC.
    first_day: date | None
    last_day: date


@dataclass(frozen=True)
class Level:
    """The times in one record of traceability: a part's, its results' or the set's."""

    #: Whether it is about this part in these results, and nothing else.
    is_own: bool
    starts: Sequence[Moment] = ()
    ends: Sequence[Moment] = ()
    nearby: Sequence[Moment] = ()
    #: For a shared start with no end, the latest time of any part that shares it.
    ran_until: Moment | None = None


@dataclass(frozen=True)
class Times:
    """All are None for a part with no time."""

    #: When the part was inspected, as far as the file says.
    known: Interval | None = None
    #: When it may have been. This includes `known`.
    possible: Interval | None = None
    #: When a measurement with no time stamp may have been taken, to put it before or after another.
    unstamped: Interval | None = None


def moments(terms: Iterable[str]) -> list[Moment]:
    """The times in some literals, each of which may be a list. What is no time is passed over."""
    found = (_moment(text, zone_of(term)) for term in terms for text in text_of(term).split())
    return list(filter(None, found))


def _moment(text: str, zone: tzinfo) -> Moment | None:
    if not (written := _TIME.fullmatch(text)):
        return None
    try:
        text = text_of(zoned(in_zone(typed(text, XSD + "dateTime"), zone)) or '""')
        time = datetime.fromisoformat(text)
    except ValueError:
        return None
    # Software writes the least or the greatest date that it has for a time that was never set.
    if time.year in (MINYEAR, MAXYEAR):
        return None
    return Moment(time, (written[1] or "").rstrip("0"), text)


def spanning(found: Sequence[Moment], *, has_start: bool = True) -> Interval | None:
    """The least interval that holds all the moments."""
    if not found:
        return None
    first, last = min(found), max(found)
    days = {each.time.date() for each in found}
    days.update(each.time.astimezone(UTC).date() for each in (first, last))
    if not has_start:
        return Interval(None, last, None, max(days))
    return Interval(first, last, min(days), max(days))


def joined(intervals: Sequence[Interval | None]) -> Interval | None:
    """The least interval that holds all of these. None, like any of them, means any time."""
    known = [each for each in intervals if each]
    if not known or len(known) < len(intervals):
        return None
    last, last_day = max(each.last for each in known), max(each.last_day for each in known)
    starts = [(each.first, each.first_day) for each in known if each.first and each.first_day]
    if len(starts) < len(known):
        return Interval(None, last, None, last_day)
    return Interval(min(s[0] for s in starts), last, min(s[1] for s in starts), last_day)


def times_of(
    levels: Sequence[Level], stamps: Sequence[Moment], unplaced: Sequence[Moment], all_stamped: bool
) -> Times:
    """The times of a part in one results.

    `levels` come nearest first. `stamps` are those of the part's measurements, and `unplaced` those
    of measurements that do not say which part they were taken on.
    """
    own = [level for level in levels if level.is_own]
    shared = [level for level in levels if not level.is_own]
    starts = [moment for level in own for moment in level.starts]
    ends = [moment for level in own for moment in level.ends]
    shared_start = next((level.starts for level in shared if level.starts), ())
    shared_end = next((level.ends for level in shared if level.ends), ())
    known = [*starts, *ends, *stamps] or [*shared_start, *shared_end, *unplaced]
    if not known:
        return Times()
    taken = [*known, *unplaced]
    around = [moment for level in own for moment in level.nearby]
    if not all_stamped and not starts:
        ran_until = next((level.ran_until for level in shared if level.starts), None)
        taken += [*shared_start, *(() if ends else shared_end or filter(None, [ran_until]))]
    elif not all_stamped and not ends:
        around += shared_end
    first, last = min(known).time, max(known).time
    for level in shared:
        # Where two levels contradict each other, either may be right.
        if any(m.time > last for m in level.starts) or any(m.time < first for m in level.ends):
            taken += [*level.starts, *level.ends]
    has_start = bool(starts or stamps or unplaced or shared_start)
    possible = spanning([*taken, *around], has_start=has_start)
    return Times(spanning(known), possible, spanning(taken, has_start=has_start))
