"""A part's failures: which came at the first attempt, and which a later pass has cleared."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from math import ceil

from qifkg.inspections.part_verdicts import PASS
from qifkg.inspections.verdicts import is_failure
from qifkg.linking.conflicts import Sides
from qifkg.linking.identity import Identity
from qifkg.linking.retests import is_same_characteristic, may_be_later, shortfall, untaken
from qifkg.linking.statements import Item, Measurement, Record, Results, Span, Verdict


@dataclass(frozen=True, slots=True)
class Failure:
    #: A measurement; else the verdict; else a record that is marked as failed and not inspected.
    iri: str
    record: Record
    verdict: Verdict | None
    measurement: Measurement | None
    span: Span
    #: FAIL or REWORK; None if it may be another part's.
    kind: str | None
    #: How many measurements its inspection has on the part: of its feature, and of its item.
    counts: tuple[int, int] = (1, 1)
    at_first: bool = True
    cleared_by: str | None = None
    #: Why a later pass does not clear it.
    not_cleared: str | None = None


@dataclass(eq=False, slots=True)
class _Pass:
    """A measurement that passed, or a whole inspection."""

    iri: str
    verdict: Verdict
    span: Span
    measurement: Measurement | None = None
    item: Item | None = None
    #: All the measurements of its item in its inspection: on its feature, and on any.
    beside: tuple[list[Measurement], list[Measurement]] = field(default_factory=lambda: ([], []))


class _Passes:
    """Those that may answer one failure, found without a look at each."""

    def __init__(self) -> None:
        self.all: list[_Pass] = []

    @cached_property
    def _by_start(self) -> list[_Pass]:
        return sorted(self.all, key=lambda each: (_start(each), each.iri))

    @cached_property
    def _by_end(self) -> list[_Pass]:
        return sorted(self.all, key=lambda each: (each.span.last or datetime.max, each.iri))

    @cached_property
    def _by_file(self) -> dict[str, list[_Pass]]:
        found = defaultdict(list)
        for each in sorted(self.all, key=lambda each: (_place(each), each.iri)):
            found[each.verdict.results.file.iri].append(each)
        return found

    def after(self, failure: Failure) -> Iterator[_Pass]:
        if failure.span.last:
            yield from _from(
                self._by_start, bisect_right(self._by_start, failure.span.last, key=_start)
            )
        if own := failure.verdict:
            listed = self._by_file.get(own.results.file.iri, [])
            later = _from(listed, bisect_right(listed, own.place, key=_place))
            yield from (each for each in later if _may_follow(failure.span, each.span))

    def before(self, failure: Failure) -> Iterator[_Pass]:
        for each in self._by_end:
            if not each.span.is_before(failure.span):
                break
            yield each
        own = failure.verdict
        for each in self._by_file.get(own.results.file.iri, []) if own else ():
            if own is None or each.verdict.place >= own.place:
                break
            if _may_follow(each.span, failure.span):
                yield each


def _start(one: _Pass) -> datetime:
    return one.span.first or datetime.min


def _place(one: _Pass) -> int:
    return one.verdict.place


def _from(passes: list[_Pass], start: int) -> Iterator[_Pass]:
    return (passes[place] for place in range(start, len(passes)))


def _may_follow(earlier: Span, later: Span) -> bool:
    """The order of one file decides, unless a start or an end speaks against it."""
    ends = ((earlier.first, later.first), (earlier.last, later.last))
    return not later.is_before(earlier) and all(not (a and b and a > b) for a, b in ends)


def has_failed(part: Identity) -> bool:
    return any(each.failed for each in part.verdicts) or any(_marked(part))


def _marked(part: Identity) -> Iterator[Record]:
    return (each for each in part.records if not each.verdicts and is_failure(each.status))


def failures_of(
    part: Identity, sides: Sides, span: Callable[[Record], Span], maybe: Iterable[Failure] = ()
) -> list[Failure]:
    """The measurements of the part's inspections must have been read.

    `maybe` are the open failures of records that may be this part's.
    """
    found = [failure for verdict in part.verdicts if verdict.failed for failure in _of(verdict)]
    found += [Failure(r.iri, r, None, None, span(r), r.status) for r in _marked(part)]
    found += [replace(each, kind=None, not_cleared=None) for each in maybe]
    history = _History(part, sides)
    return [history.judged(each) for each in found]


def _of(verdict: Verdict) -> Iterator[Failure]:
    kind = verdict.verdict if is_failure(verdict.verdict) else None
    results, failed = verdict.results, set(verdict.failed)
    own = verdict.measurements
    # What names no part was shared out among all the parts of its results.
    shared = [] if verdict.record.iri == results.iri else results.measurements.get(None, [])
    for taken, parts in ((own, 1), (shared, len(results.verdicts))):
        groups = _grouped(taken)
        for each in (each for each in taken if each.iri in failed):
            failed.remove(each.iri)
            on_feature, on_item = (ceil(len(group) / parts) for group in _beside(groups, each))
            when = each.span or verdict.span
            yield Failure(
                each.iri, verdict.record, verdict, each, when, kind, (on_feature, on_item)
            )
    for iri in sorted(failed):
        yield Failure(iri, verdict.record, verdict, None, verdict.span, kind)


def _grouped(taken: Iterable[Measurement]) -> dict[Hashable, list[Measurement]]:
    groups: dict[Hashable, list[Measurement]] = defaultdict(list)
    for each in taken:
        groups[each.item.iri].append(each)
        groups[each.item.iri, each.feature].append(each)
    return groups


def _beside(
    groups: dict[Hashable, list[Measurement]], one: Measurement
) -> tuple[list[Measurement], list[Measurement]]:
    return groups[one.item.iri, one.feature], groups[one.item.iri]


def _has_passed(measurement: Measurement) -> bool:
    return measurement.status == PASS and not measurement.has_failure


def _keys(item: Item) -> set[str]:
    return {key for key in (item.iri, item.characteristic, item.label) if key}


_ANY_FEATURE = object()


class _History:
    def __init__(self, part: Identity, sides: Sides) -> None:
        self._part, self._sides = part, sides
        self._complete: dict[tuple[int, str, int], str | None] = {}

    @cached_property
    def _inspections(self) -> _Passes:
        passes = _Passes()
        for each in self._part.verdicts:
            # The inspection of an assembly does not inspect the components that it lists.
            if each.verdict == PASS and (each.measurements or not each.record.assemblies):
                passes.all.append(_Pass(each.iri, each, each.span))
        return passes

    @cached_property
    def _measurements(self) -> dict[tuple[str, object], _Passes]:
        """By each key of their item, and their feature."""
        found: dict[tuple[str, object], _Passes] = defaultdict(_Passes)
        for verdict in self._part.verdicts:
            groups = _grouped(verdict.measurements)
            for each in filter(_has_passed, verdict.measurements):
                for item in each.items:
                    when, beside = each.span or verdict.span, _beside(groups, each)
                    one = _Pass(each.iri, verdict, when, each, item, beside)
                    for key in _keys(item):
                        found[key, each.feature].all.append(one)
                        found[key, _ANY_FEATURE].all.append(one)
        return dict(found)

    def judged(self, failure: Failure) -> Failure:
        own = failure.verdict.results if failure.verdict else None
        if len(self._part.verdicts) == 1 and self._part.verdicts[0].results is own:
            return failure
        lists = self._candidates(failure)
        earlier = (each for passes in lists for each in passes.before(failure))
        at_first = not any(
            self._is_about(failure, each, own)
            and not self._apart(failure, each, failure.span)
            and not self._lack(failure, each, holds_to_limits=False)
            for each in earlier
        )
        clearing, why = [], None
        for passes in lists:
            for each in (e for e in passes.after(failure) if self._is_about(failure, e, own)):
                objection = self._apart(failure, each, each.span) or self._lack(failure, each)
                if not objection:
                    clearing.append(each)
                    break
                why = why or f"the pass in {each.verdict.results.file.name}: {objection}"
        if clearing:
            first = min(clearing, key=lambda each: (_start(each), _place(each), each.iri))
            return replace(failure, at_first=at_first, cleared_by=first.iri)
        return replace(failure, at_first=at_first, not_cleared=why or self._elsewhere(failure, own))

    def _elsewhere(self, failure: Failure, own: Results | None) -> str | None:
        """A later pass of the characteristic that names other features."""
        keys = sorted(_keys(failure.measurement.item)) if failure.measurement else []
        for passes in filter(None, (self._measurements.get((key, _ANY_FEATURE)) for key in keys)):
            for each in passes.after(failure):
                if each.measurement and self._is_about(failure, each, own):
                    name = each.verdict.results.file.name
                    return f"the pass in {name}: it is on {each.measurement.feature}"
        return None

    def _candidates(self, failure: Failure) -> list[_Passes]:
        if (failed := failure.measurement) is None:
            return [self._inspections]
        features = (failed.feature, None) if failed.feature else (_ANY_FEATURE,)
        keys = ((key, feature) for key in sorted(_keys(failed.item)) for feature in features)
        return [self._measurements[key] for key in keys if key in self._measurements]

    def _is_about(self, failure: Failure, one: _Pass, own: Results | None) -> bool:
        """Whether it is another inspection of what failed."""
        if one.verdict.results is own:
            return False
        failed = failure.measurement
        if not (failed and one.item and one.measurement):
            return True
        on_one_feature = failed.feature is not None and failed.feature == one.measurement.feature
        return is_same_characteristic(failed.item, one.item, on_one_feature)

    def _apart(self, failure: Failure, one: _Pass, until: Span) -> str | None:
        if failure.verdict and failure.verdict.results.inspection == one.verdict.results.inspection:
            return "its results have the same QPId, and so are a copy of the inspection that failed"
        pair = (failure.record, failure.verdict), (one.verdict.record, one.verdict)
        return self._sides.apart(*pair, until)

    def _lack(self, failure: Failure, one: _Pass, holds_to_limits: bool = True) -> str | None:
        """What a pass lacks to stand for what failed."""
        failed = failure.measurement
        if not (failed and one.measurement and one.item):
            return _left_out(failure, one.verdict)
        which = 0 if failed.feature and one.measurement.feature else 1
        group, needed = one.beside[which], failure.counts[which]
        if lacking := untaken(failed, one.measurement):
            return lacking
        key = id(group), f"{failed.item.iri} {one.item.iri} {holds_to_limits}", needed
        if key not in self._complete:
            passed = list(filter(_has_passed, group))
            is_revised = may_be_later(one.verdict.record.revision, failure.record.revision)
            lacks = (shortfall(each, one.item, failed.item, is_revised) for each in passed)
            if len(passed) < needed or any(each.is_skipped for each in group):
                self._complete[key] = "it does not measure every feature again"
            else:
                self._complete[key] = next(filter(None, lacks), None) if holds_to_limits else None
        return self._complete[key]


def _left_out(failure: Failure, again: Verdict) -> str | None:
    """It is not known what failed, so all that was measured must have passed again."""
    passed = defaultdict(list)
    for item in {item for each in filter(_has_passed, again.measurements) for item in each.items}:
        for key in _keys(item):
            passed[key].append(item)
    taken = failure.verdict.measurements if failure.verdict else []
    for item in dict.fromkeys(each.item for each in taken if _has_passed(each)):
        if not any(is_same_characteristic(item, o) for key in _keys(item) for o in passed[key]):
            return f"it does not measure {item.called} again"
    return None
