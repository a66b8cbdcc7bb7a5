"""What a table with one row for each measurement shows of several readings."""

from collections.abc import Sequence
from decimal import Decimal

from qifkg.inspections.judgements import Judgement
from qifkg.inspections.readings import Report
from qifkg.inspections.verdicts import Verdict, is_failure
from qifkg.inspections.zones import OUTSIDE

_LISTED = 6


def summary_of(verdict: Verdict) -> str | None:
    """Such as `MaxValue 10.3 mm (outside), MinValue 9.95 mm`. None if there is only a `Value`."""
    found = [(report, each) for report, judgements in verdict.judged for each in judgements]
    if all(each.reading.path == "Value" for _, each in found):
        return None
    if len(found) > _LISTED:
        found.sort(key=lambda pair: _gravity(pair[1]), reverse=True)
    more = f" and {len(found) - _LISTED:,} more" if len(found) > _LISTED else ""
    return ", ".join(_phrase(*pair) for pair in found[:_LISTED]) + more


def shown_reading(judgements: Sequence[Judgement]) -> Judgement | None:
    """The one that stands for all: what is outside, then the `Value`, then the furthest out."""
    return max(judgements, key=_gravity, default=None)


def _gravity(judgement: Judgement) -> tuple[bool, bool, Decimal]:
    reading, zone, is_outside = judgement.reading, judgement.zone, judgement.conformance == OUTSIDE
    excess = [Decimal(0)]
    if is_outside and zone and reading.quantity:
        value = reading.quantity.value
        excess += [] if zone.lower is None else [zone.lower - value]
        excess += [] if zone.upper is None else [value - zone.upper]
    return is_outside, reading.path.rpartition("/")[2] == "Value", max(excess)


def _phrase(report: Report, judgement: Judgement) -> str:
    reading, quantity = judgement.reading, judgement.reading.quantity
    element = reading.path.partition("/")[2] if report.segment else reading.path
    words = [report.segment, "" if report.segment and element == "Value" else element]
    words += [f"{quantity.value:f}", quantity.unit.name] if quantity else [reading.text or ""]
    marks = [OUTSIDE] if judgement.conformance == OUTSIDE else []
    if report.segment and report.status and (is_failure(report.status) or not reading.text):
        marks.append(report.status)
    return " ".join(filter(None, words)) + (f" ({', '.join(marks)})" if marks else "")
