"""What each inspection found of each of its parts, and which copy of an inspection counts."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from qifkg.inspections.elements import Elements, core_text
from qifkg.inspections.group_statuses import adverse_groups
from qifkg.inspections.involvement.intervals import Interval, joined
from qifkg.inspections.involvement.involvement_records import PartInResults
from qifkg.inspections.part_identities import records_of
from qifkg.inspections.time_stamps import write_taken
from qifkg.inspections.verdicts import is_failure
from qifkg.mapping.nodes import Document, Node
from qifkg.mapping.shortcut_functions import FUNCTIONS
from qifkg.mapping.shortcuts import Shortcuts
from qifkg.rdf.terms import XSD, integer, kg, kgi, string, text_of, typed

PASS, FAIL, UNKNOWN, NOT_MEASURED = "PASS", "FAIL", "UNKNOWN", "NOT_MEASURED"

_PARTS, _TIME = kg("actualComponent"), kg("time")


@dataclass(frozen=True, slots=True)
class PartVerdict:
    results: Node
    #: An actual component; or the results themselves, if they name none.
    record: Node
    #: PASS, FAIL or REWORK; any other status is no verdict.
    verdict: str
    #: A term: when the part was first measured in these results.
    time: str | None
    #: The place of the results in their document, from 1.
    place: int
    #: The terms of the failed measurements that are the part's, or may be.
    failures: tuple[str, ...]
    #: When its measurements that have no time stamp may have been taken.
    interval: Interval | None
    #: Whether its results hold a failure that may be any part's.
    is_suspect: bool


def part_verdicts(
    elements: Elements,
    shortcuts: Shortcuts,
    results: Sequence[Node],
    measurements: Sequence[Node],
    involved: Sequence[PartInResults],
) -> Iterator[PartVerdict]:
    """A verdict for each part of each results of a document, whose measurements are judged."""
    # A part's interval also draws on times that no measurement has, such as those of point sets.
    began = {
        (each.results, each.part): typed(known.first.text, XSD + "dateTime")
        for each in involved
        if (known := each.times.known) and known.first
    }
    intervals = defaultdict(list)
    for pair in involved:
        # Results that name no part may be paired with each part that they could be about.
        for whom in {pair.part, pair.results}:
            intervals[pair.results, whom].append(pair.times.unstamped)
    taken = defaultdict(list)
    for measurement in measurements:
        taken[measurement.one(kg("results")), measurement.one(_PARTS)].append(measurement)
    by_record = defaultdict(list)
    for place, each in enumerate(results, 1):
        terms = each.properties.get(_PARTS, ())
        records = records_of(elements, each)
        unplaced = taken[each.term, None]
        blamed = any(
            _failures(taken[each.term, record.term]) or is_failure(_own_status(shortcuts, record))
            for record in records
        )
        groups = (status for _, status in adverse_groups(elements, each, measurements))
        status = next(filter(is_failure, [_status(each), *groups]), _status(each)) or UNKNOWN
        # A failure that no part is named for may be any part's.
        in_doubt = bool(_failures(unplaced)) or (is_failure(status) and not blamed)
        one_of_many = bool(records) and len(terms) > 1
        for record in records or [each]:
            whose = [record.term] if one_of_many else [None, *terms]
            own = [measurement for term in whose for measurement in taken[each.term, term]]
            verdict = _verdict(status, own, one_of_many, in_doubt)
            time = began.get((each.term, record.term)) or _time(each, record, own, one_of_many)
            interval = joined(intervals[each.term, record.term])
            is_suspect = one_of_many and in_doubt
            failures = _failures(own) + (_failures(unplaced) if is_suspect else ())
            by_record[record].append(
                PartVerdict(each, record, verdict, time, place, failures, interval, is_suspect)
            )
    found, passes = [], Counter[Node]()
    for record, verdicts in by_record.items():
        claimed = _own_status(shortcuts, record)
        *earlier, last = _with_own_status(verdicts, claimed)
        found += [*earlier, last]
        passes.update(each.results for each in earlier if each.verdict == PASS)
        passes[last.results] += PASS in (last.verdict, claimed)
    # Its own PASS spares a part only if another part owns up to the failure, or leaves it open.
    for one in found:
        all_pass = passes[one.results] == len(one.results.properties.get(_PARTS, ()))
        is_spared_wrongly = one.is_suspect and all_pass and one.verdict == PASS
        yield replace(one, verdict=UNKNOWN) if is_spared_wrongly else one


def _own_status(shortcuts: Shortcuts, record: Node) -> str | None:
    is_part = record.is_a(kg("ActualComponent"))
    return shortcuts.text(record, "ActualComponent", "status") if is_part else None


def _status(node: Node) -> str | None:
    return core_text(node, "status")


def _failures(measurements: Sequence[Node]) -> tuple[str, ...]:
    return tuple(each.term for each in measurements if each.properties.get(kg("failure")))


def _verdict(status: str, own: Sequence[Node], one_of_many: bool, in_doubt: bool) -> str:
    if failed := [each for each in own if each.properties.get(kg("failure"))]:
        if is_failure(status) and not one_of_many:
            return status
        return "REWORK" if all(_status(each) == "REWORK" for each in failed) else FAIL
    if not one_of_many or not (in_doubt or is_failure(status)):
        return status
    statuses = {_status(each) for each in own} - {"BASIC_OR_TED"}
    return PASS if statuses == {PASS} and not in_doubt else UNKNOWN


def _time(results: Node, record: Node, own: Sequence[Node], one_of_many: bool) -> str | None:
    shared = results.one(_TIME)
    if shared and not one_of_many:
        return shared
    stamps = list({time for each in own if (time := each.one(_TIME))} - {shared})
    return next(iter(FUNCTIONS["earliest"](stamps)), None) or record.one(_TIME) or shared


def _with_own_status(verdicts: list[PartVerdict], status: str | None) -> list[PartVerdict]:
    """A part has one status however often it was inspected, so that speaks of the last time."""
    if all(each.time for each in verdicts):
        verdicts = sorted(verdicts, key=lambda each: _moment(each.time or ""))
    *earlier, last = verdicts
    if status and is_failure(status) and not any(is_failure(each.verdict) for each in verdicts):
        last = replace(last, verdict=status)
    elif status == PASS and not is_failure(last.verdict) and last.verdict != NOT_MEASURED:
        last = replace(last, verdict=PASS)
    return [*earlier, last]


def _moment(term: str) -> datetime:
    try:
        return datetime.fromisoformat(text_of(term))
    except ValueError:
        return datetime.max.replace(tzinfo=UTC)


def _in_utc(term: str) -> str:
    """In one zone, times sort as their texts do, to the second."""
    try:
        moment = datetime.fromisoformat(text_of(term)).astimezone(UTC)
    except (ValueError, OverflowError):
        return term
    return typed(moment.isoformat().replace("+00:00", "Z"), XSD + "dateTime")


def write_part_verdict(document: Document, found: PartVerdict) -> None:
    results = found.results
    siblings = results.properties.setdefault(kg("partVerdict"), [])
    node = document.annex(results, f"part.{len(siblings) + 1}", kg("PartVerdict"), results.element)
    siblings.append(node.term)
    node.properties[kg("verdictOn")] = [found.record.term]
    node.properties[kg("verdict")] = [string(found.verdict)]
    node.properties[kgi("verdictTime")] = [_in_utc(found.time)] if found.time else []
    node.properties[kgi("place")] = [integer(found.place)]
    if found.interval:
        write_taken(node, found.interval.first, found.interval.last)
    if is_failure(found.verdict) or (found.is_suspect and found.verdict != PASS):
        node.properties[kgi("failed")] = list(found.failures) or [node.term]


def write_times_in_batches(
    verdicts: Mapping[Node, Sequence[PartVerdict]], measurements: Sequence[Node]
) -> None:
    """In a batch, a measurement with no time stamp has its part's own start, if that has one."""
    starts = {
        (results.term, each.record.term): each.time
        for results, batch in verdicts.items()
        for each in batch
        if len(batch) > 1 and each.time and each.record.one(_TIME)
    }
    for each in measurements if starts else ():
        start = starts.get((each.one(kg("results")) or "", each.one(_PARTS) or ""))
        if start and not each.properties.get(kgi("takenFrom")):
            each.properties[_TIME] = [start]


def write_copy_rank(results: Node, verdicts: Sequence[PartVerdict], file_name: str) -> None:
    """Of results with one QPId, that of the least rank counts.

    One that records a failure comes first, so that none is lost; then one that passed; and among
    those, the one that says most.
    """
    if not results.properties.get(kg("sectionQPId")):
        return
    status = _status(results)
    grades = (
        is_failure(status),
        any(is_failure(e.verdict) for e in verdicts),
        status == PASS,
        True,
    )
    names = ("plant", "time", "endTime", "status", "itemsFrom")
    stated = [results.properties.get(kg(name)) for name in names]
    for name in ("serial", "product"):
        stated.append([e.record.term for e in verdicts if e.record.properties.get(kg(name))])
    gaps = sum(not values for values in stated)
    rank = f"{grades.index(True)}{gaps} {file_name} {text_of(results.term).rpartition('/')[2]}"
    results.properties[kgi("copyRank")] = [string(rank)]
