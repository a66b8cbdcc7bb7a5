"""Say what each correction changes, so that none can hide a failure."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from qifkg.inspections.requirement_comparison import Relation, relation
from qifkg.inspections.verdicts import is_failure
from qifkg.linking.corrections import Corrections, characteristic_of
from qifkg.linking.statements import Measurement, Record, Results, Verdict

#: Changes beyond these are counted. One of a failure is never among those.
_MOST_NAMED = 5


@dataclass(frozen=True, slots=True)
class Reissue:
    #: The record in the later issue, and its results if it has any.
    record: Record
    results: Results | None
    #: The IRI of what it replaces, or may.
    earlier: str
    gist: str
    message: str


def reissues(found: Corrections) -> Iterator[Reissue]:
    """What is stated again with no change is left out."""
    for old, new in found.verdicts.items():
        changes = [] if old in found.copies else list(_verdict_changes(old, new))
        if changes:
            said = _corrects(old.results.file.name, changes)
            yield Reissue(new.record, new.results, old.results.iri, *said)
    for before, after in found.records.items():
        if not before.verdicts and (changes := list(_component_changes(before, after))):
            inspected = (v for each in (after, *after.outwards()) for v in each.verdicts)
            results = next((v.results for v in inspected if v.results.file is after.file), None)
            yield Reissue(after, results, before.iri, *_corrects(before.file.name, changes))
    for old, new, why in found.doubts:
        message = f"it may correct the inspection in {old.results.file.name}, but {why}; both count"
        gist = "a later issue may correct an inspection, and both count"
        yield Reissue(new.record, new.results, old.results.iri, gist, message)


#: Whether a change takes a failure away, and the change in words.
_Change = tuple[bool, str]


def _corrects(file: str, changes: list[_Change]) -> tuple[str, str]:
    grave = [words for is_grave, words in changes if is_grave]
    others = [words for is_grave, words in changes if not is_grave]
    more = len(others) - _MOST_NAMED
    named = [*grave, *others[:_MOST_NAMED], *[f"and {more:,} more"] * (more > 0)]
    gist = "a later issue withdraws a failure" if grave else "a later issue corrects a record"
    return gist, f"it replaces what {file} says: {'; '.join(named)}"


def _became(what: str, old: str | None, new: str | None) -> Iterator[_Change]:
    if old != new:
        yield is_failure(old), f"{what} {old or '(none)'} became {new or '(none)'}"


def _record_changes(old: Record, new: Record) -> Iterator[_Change]:
    yield from _became("the serial number", old.serial, new.serial)
    yield from _became("the lot", old.lot, new.lot)
    yield from _became("the product", old.model or old.name, new.model or new.name)
    if old.place and new.place:
        yield from _became(
            "the place", *(each.replace("\n", " / ") for each in (old.place, new.place))
        )
    yield from _became("the revision", old.revision, new.revision)


def _component_changes(old: Record, new: Record) -> Iterator[_Change]:
    changes = (*_became("the status", old.status, new.status), *_record_changes(old, new))
    called = " ".join(filter(None, (new.name or new.model or "the part", new.serial)))
    return ((is_grave, f"for {called}, {words}") for is_grave, words in changes)


def _verdict_changes(old: Verdict, new: Verdict) -> Iterator[_Change]:
    yield from _became("the verdict", old.verdict, new.verdict)
    yield from _record_changes(old.record, new.record)
    before, after = _by_place(old), _by_place(new)
    for place, one in before.items():
        yield from _measurement_changes(one, after.get(place))
    for other in (after[place] for place in after if place not in before):
        yield False, f"{_called(other)} was added, as {_said(other)}"
    yield from _became("the supplier", old.supplier, new.supplier)
    yield from _became("the order", old.order, new.order)
    yield from _became("the plant", old.results.plant, new.results.plant)
    for subject in ("device", "machine", "operator", "program", "step"):
        yield from _became(f"the {subject}", _named(old, new, subject), _named(new, old, subject))
    if old.time and new.time and old.time[1] != new.time[1]:
        yield from _became("the time", old.time[0], new.time[0])


def _named(verdict: Verdict, other: Verdict, subject: str) -> str | None:
    """The resources of one kind that only the first names, as a recall spells them."""
    keys = (key.partition(":") for key in sorted(verdict.resources - other.resources))
    return ", ".join(name for kind, _, name in keys if kind == subject) or None


def _by_place(verdict: Verdict) -> dict[Hashable, Measurement]:
    """What names no part is told of once, with the first part of its results."""
    is_first = verdict is verdict.results.verdicts[0]
    unnamed = verdict.results.measurements.get(None, []) if is_first else []
    seen: Counter[Hashable] = Counter()
    found: dict[Hashable, Measurement] = {}
    for each in dict.fromkeys((*verdict.measurements, *unnamed)):
        key = characteristic_of(each.item), each.feature
        seen[key] += 1
        found[key, seen[key]] = each
    return found


def _called(measurement: Measurement) -> str:
    return measurement.item.called + (f" on {measurement.feature}" if measurement.feature else "")


def _said(measurement: Measurement) -> str:
    return " ".join(filter(None, (measurement.shown, measurement.status)))


def _measurement_changes(old: Measurement, new: Measurement | None) -> Iterator[_Change]:
    if new is None:
        yield old.has_failure, f"{_called(old)}, which was {_said(old)}, is left out"
        return
    is_withdrawn = old.has_failure and not new.has_failure
    if _said(old) != _said(new) or is_withdrawn:
        yield is_withdrawn, f"{_called(old)} was {_said(old)} and is {_said(new)}"
    if relation(new.item.limits, old.item.limits) is not Relation.EQUAL:
        held = f"was held to '{old.item.callout}' and is held to '{new.item.callout}'"
        yield is_withdrawn, f"{_called(old)} {held}"
    if new.has_failure:
        what = f"the nonconformance number of {_called(old)}"
        yield from _became(what, old.nonconformance, new.nonconformance)
