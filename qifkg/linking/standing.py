"""Which inspections and records stand, after corrections and copies."""

from collections import defaultdict
from collections.abc import Iterable

from qifkg.linking.corrections import corrections_among, earlier_issues, statement_of
from qifkg.linking.fact_reader import Facts
from qifkg.linking.statements import Record, Results, Verdict


class Standing:
    """Of the documents that have been read. Each comes with all its copies and versions."""

    def __init__(self, facts: Facts) -> None:
        files = sorted(facts.files.values(), key=lambda file: file.iri)
        issues = earlier_issues(files)
        versions = {*issues, *(old for earlier in issues.values() for old in earlier)}
        stated = {each.inspection for file in versions for each in file.results}
        copying = (f for f in files if any(each.inspection in stated for each in f.results))
        facts.read_measurements([*versions, *copying])
        facts.read_resources(versions)
        self.corrections = corrections_among(files, issues)
        #: By the results that count, all the copies of their inspection, the best first.
        self.copies: dict[Results, list[Results]] = {}
        self._counting: dict[Results, Results] = {}
        #: With no serial number, only the inspection says that two copies are of one part.
        self._twins: dict[Record, Record] = {}
        self._rank(each for file in files for each in file.results)
        self._find_twins(facts)

    def _rank(self, results: Iterable[Results]) -> None:
        grouped = defaultdict(list)
        for each in results:
            replaced = [self.is_replaced(verdict) for verdict in each.verdicts]
            # What a correction leaves of a batch is no copy of the correction.
            if not all(replaced):
                grouped[each.iri if any(replaced) else each.inspection].append(each)
        for copies in (each for sharing in grouped.values() for each in _by_parts(sharing)):
            self.copies[copies[0]] = copies
            self._counting |= dict.fromkeys(copies, copies[0])

    def _find_twins(self, facts: Facts) -> None:
        pairs = [
            (own, counted)
            for first, *others in self.copies.values()
            for copy in others
            for own, counted in zip(copy.verdicts, first.verdicts, strict=False)
            if not own.record.serial
            and own.record.file is copy.file
            and own.record.verdicts == [own]
        ]
        facts.read_measurements(each.results.file for pair in pairs for each in pair)
        # Some programs give all their results one QPId, so the values must agree too.
        for own, counted in pairs:
            if statement_of(own) == statement_of(counted):
                self._twins[own.record] = counted.record

    def is_replaced(self, verdict: Verdict) -> bool:
        return verdict in self.corrections.verdicts

    def counting(self, results: Results) -> Results | None:
        """The copy that counts for some results; None if they are replaced."""
        return self._counting.get(results)

    def latest(self, record: Record) -> Record:
        """The record that says which part a record is of: itself, unless it is replaced."""
        way = [record]
        while later := self.corrections.records.get(way[-1]) or self._twins.get(way[-1]):
            if later in way:
                return min(way[way.index(later) :], key=lambda each: each.iri)
            way.append(later)
        return way[-1]


def _by_parts(sharing: list[Results]) -> list[list[Results]]:
    """Results with one QPId are no copies if they are about different serial numbers."""
    ranked = sorted(sharing, key=lambda each: (each.copy_rank, each.iri))
    firsts: dict[str, Results] = {}
    found: dict[Results, Results] = {}
    for each in ranked:
        if serials := sorted(v.record.group for v in each.verdicts if v.record.serial):
            found[each] = next((firsts[serial] for serial in serials if serial in firsts), each)
            firsts |= {s: found[each] for s in serials if s not in firsts}
    # Those that name no serial number go with the best that does.
    best = next(iter(found), ranked[0])
    copies = defaultdict(list)
    for each in ranked:
        copies[found.get(each, best)].append(each)
    return list(copies.values())
