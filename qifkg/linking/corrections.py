"""What a later issue of a document replaces in an earlier one."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import TypeVar

from qifkg.linking.statements import File, Item, Record, Results, Verdict
from qifkg.name_keys import folded

T = TypeVar("T")


@dataclass
class Corrections:
    #: By what is replaced, what replaces it. That may be replaced in its turn.
    verdicts: dict[Verdict, Verdict] = field(default_factory=dict)
    records: dict[Record, Record] = field(default_factory=dict)
    #: The replaced verdicts that no later issue names: copies of one that it does.
    copies: set[Verdict] = field(default_factory=set)
    #: An earlier and a later verdict that may be one inspection, and why both are left to count.
    doubts: list[tuple[Verdict, Verdict, str]] = field(default_factory=list)


def earlier_issues(files: Collection[File]) -> dict[File, list[File]]:
    """For each file that has some, those before it in its version history, the latest first."""
    holders = defaultdict(list)
    for file in files:
        holders[file.qpid].append(file)
    named: dict[File, set[File]] = {}
    for file in (each for each in files if each.earlier_versions):
        found = named[file] = set()
        waiting, asked = list(file.earlier_versions), set(file.earlier_versions)
        while waiting:
            for earlier in holders.get(waiting.pop(), ()):
                found.add(earlier)
                waiting += set(earlier.earlier_versions) - asked
                asked.update(earlier.earlier_versions)

    def is_later(file: File, other: File) -> bool:
        """Issues that keep their QPId name each other, and then only their times tell."""
        if file not in named.get(other, ()):
            return True
        return bool(file.time and other.time and file.time > other.time)

    before = {new: [old for old in olds if is_later(new, old)] for new, olds in named.items()}

    def order(file: File) -> tuple[int, float, str, str]:
        time = file.time.timestamp() if file.time else 0
        return len(before.get(file, ())), time, file.name, file.iri

    later = sorted(filter(before.get, before), key=order)
    return {file: sorted(before[file], key=order, reverse=True) for file in later}


def corrections_among(files: Collection[File], issues: dict[File, list[File]]) -> Corrections:
    """The `issues`, and the files with copies of their results, must have their measurements."""
    found = Corrections()
    pairing = _Pairing(found)
    for file, earlier in issues.items():
        pairing.pair(file, earlier)
    _replace_copies(found, files, issues)
    for record in dict.fromkeys(verdict.record for verdict in found.verdicts):
        own = [each for each in record.verdicts if each.results.file is record.file]
        if own and all(each in found.verdicts for each in own):
            _replace(found, record, found.verdicts[own[-1]].record)
    for file, earlier in issues.items():
        _replace_uninspected(found, file, earlier)
    return found


def characteristic_of(item: Item) -> Hashable:
    """Without the product, which a correction may change."""
    if item.has_uuid:
        return item.characteristic
    return (item.label, folded(item.name or "")) if item.label else item.kind or item.iri


def statement_of(verdict: Verdict) -> Hashable:
    """Equal for verdicts that report the same values and statuses."""
    taken = (*verdict.measurements, *verdict.results.measurements.get(None, ()))
    return verdict.verdict, tuple(sorted((each.shown, each.status or "") for each in taken))


class _Pairing:
    def __init__(self, found: Corrections) -> None:
        self._found = found
        self._statement = cache(statement_of)
        self._characteristics = cache(self._characteristics_of)

    @staticmethod
    def _characteristics_of(results: Results) -> frozenset[Hashable]:
        taken = (each for own in results.measurements.values() for each in own)
        return frozenset(characteristic_of(each.item) for each in taken)

    def _by_start(self, verdict: Verdict) -> Hashable:
        start = verdict.results.start or verdict.time
        return start and (start[1], self._characteristics(verdict.results))

    def pair(self, file: File, earlier: Sequence[File]) -> None:
        replaced = self._found.verdicts
        signs: list[Callable[[Verdict], Hashable]] = [_by_qpid, self._by_start]
        stated = [verdict for old in earlier for verdict in old.verdicts]
        paired: set[Verdict] = set()
        for sign in signs:
            # An earlier version may be there twice, and each is replaced.
            for old_file in earlier:
                self._by_part(old_file.verdicts, file.verdicts, sign, paired)
        for sign in signs:
            # A rival issue has replaced these, so the verdict is no correction of another part's.
            for old, new in _alike(stated, file.verdicts, sign, _part):
                rival = replaced.get(old[0])
                if rival and rival.results.file not in (file, *earlier):
                    for one in (each for each in new if each not in paired):
                        paired.add(one)
                        self._found.doubts.append((rival, one, "both correct one issue"))
        for sign in signs:
            self._left_over(stated, file.verdicts, sign, paired)
        self._note_likely(stated, [each for each in file.verdicts if each not in paired])

    def _by_part(
        self,
        olds: Sequence[Verdict],
        news: Sequence[Verdict],
        sign: Callable[[Verdict], Hashable],
        paired: set[Verdict],
    ) -> None:
        replaced = self._found.verdicts
        for alike in (self._part_and_values, _part, _serial):
            used = {replaced[old] for old in olds if old in replaced}
            waiting = [old for old in olds if old not in replaced]
            for old, new in _alike(waiting, [n for n in news if n not in used], sign, alike):
                replaced.update(zip(old, new, strict=False))
                paired.update(new[: len(old)])

    def _part_and_values(self, verdict: Verdict) -> Hashable:
        return _part(verdict) and (_part(verdict), self._statement(verdict))

    def _left_over(
        self,
        olds: Sequence[Verdict],
        news: Sequence[Verdict],
        sign: Callable[[Verdict], Hashable],
        paired: set[Verdict],
    ) -> None:
        """Pair what has another serial number or none, where as many are left on each side."""
        replaced = self._found.verdicts
        keys: list[Callable[[Verdict], Hashable]] = [
            lambda each: (each.record.place, self._statement(each)),
            lambda each: (each.record.place,),
        ]
        for alike in keys:
            waiting = [old for old in olds if old not in replaced]
            for old, new in _alike(waiting, [n for n in news if n not in paired], sign, alike):
                for one, other in zip(old, new, strict=True) if len(old) == len(new) else ():
                    paired.add(other)
                    if self._may_be_the_next_part(one, other):
                        why = "its serial number and its values both differ"
                        self._found.doubts.append((one, other, why))
                    else:
                        replaced[one] = other

    def _may_be_the_next_part(self, old: Verdict, new: Verdict) -> bool:
        """A start may be only a day, and some programs give all their results one QPId."""
        serials = {old.record.serial, new.record.serial} - {None}
        is_other = len(serials) > 1 and self._statement(old) != self._statement(new)
        is_sure = all(sign(old) and sign(old) == sign(new) for sign in (_by_qpid, self._by_start))
        return is_other and not is_sure

    def _note_likely(self, olds: Sequence[Verdict], news: Sequence[Verdict]) -> None:
        waiting = [old for old in olds if old not in self._found.verdicts]
        for old, new in _alike(waiting, news, _start_or_none, _part):
            first, second = (self._characteristics(each[0].results) for each in (old, new))
            if first & second:
                why = "it has no start" if first == second else "it has other characteristics"
                self._found.doubts.append((old[0], new[0], why))


def _by_qpid(verdict: Verdict) -> Hashable:
    results = verdict.results
    return results.inspection if results.inspection != results.iri else None


def _start_or_none(verdict: Verdict) -> Hashable:
    start = verdict.results.start or verdict.time
    return (start and start[1],)


def _serial(verdict: Verdict) -> Hashable:
    return verdict.record.serial and (verdict.record.serial, verdict.record.place)


def _part(verdict: Verdict) -> Hashable:
    return _part_of(verdict.record)


def _part_of(record: Record) -> Hashable:
    return record.serial and (record.serial, record.product_key)


def _alike(
    olds: Iterable[T], news: Iterable[T], *keys: Callable[[T], Hashable]
) -> Iterator[tuple[list[T], list[T]]]:
    """The old and the new ones that agree in all the keys. An empty key agrees with nothing."""
    groups: dict[Hashable, tuple[list[T], list[T]]] = defaultdict(lambda: ([], []))
    for side, members in enumerate((olds, news)):
        for each in members:
            if all(key := tuple(of(each) for of in keys)):
                groups[key][side].append(each)
    return (pair for pair in groups.values() if all(pair))


def _replace_copies(
    found: Corrections, files: Collection[File], issues: dict[File, list[File]]
) -> None:
    """A study that holds a copy of the first issue must not keep its mistake alive."""

    def said(verdict: Verdict) -> Hashable:
        supply = verdict.results.supplier, verdict.results.order
        return _by_qpid(verdict), supply, _described(verdict.record), statement_of(verdict)

    replaced = found.verdicts
    changed = {
        tuple(map(said, old.results.verdicts)): old.results
        for old, new in sorted(replaced.items(), key=lambda pair: pair[0].iri)
        if _by_qpid(old) and said(old) != said(new)
    }
    inspections = {each.inspection for each in changed.values()}
    involved = {each.results for pair in replaced.items() for each in pair}
    for copy in (each for file in files if file not in issues for each in file.results):
        is_open = copy.inspection in inspections and copy not in involved
        if is_open and (first := changed.get(tuple(map(said, copy.verdicts)))):
            for own, old in zip(copy.verdicts, first.verdicts, strict=True):
                if old in replaced:
                    replaced[own] = replaced[old]
                    found.copies.add(own)


def _described(record: Record) -> Hashable:
    inside = frozenset(map(_described, record.components))
    return record.serial, record.lot, record.product_key, record.revision, record.place, inside


def _replace(found: Corrections, old: Record, new: Record) -> None:
    """The components of a replaced assembly go with it, as far as the new record has their like."""
    if old is new or old in found.records:
        return
    found.records[old] = new
    keys: list[Callable[[Record], Hashable]] = [_part_of, lambda each: (each.place,)]
    news = [each for each in new.components if each.assembly]
    for key in keys:
        olds = [each for each in old.components if each.assembly and each not in found.records]
        for before, after in list(_alike(olds, news, key)):
            news = [each for each in news if each not in after] if key is _part_of else news
            for one, other in zip(before, after, strict=True) if len(before) == len(after) else ():
                if not one.verdicts:
                    _replace(found, one, other)


def _replace_uninspected(found: Corrections, file: File, earlier: Sequence[File]) -> None:
    """A build record need have no results, and is then known by its serial number alone."""

    def loose(source: File) -> list[Record]:
        own = (each for each in source.records if not each.assemblies and not each.verdicts)
        return [each for each in own if each not in found.records]

    for old, new in _alike((r for each in earlier for r in loose(each)), loose(file), _part_of):
        for one in old:
            _replace(found, one, new[0])
