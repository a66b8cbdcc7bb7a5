"""Link groups. What comes out for a group follows from the tables alone.

A group is all the records whose serial numbers are alike; or one record that has none; or the items
of one characteristic. It is always linked as a whole, and has a graph of its own.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from qifkg.inspections.requirement_comparison import Limits
from qifkg.linking.characteristics import Variant, told_apart
from qifkg.linking.conflicts import Conflict, Sides, conflicts_between, outdated_numbers
from qifkg.linking.fact_reader import Facts, Ties
from qifkg.linking.failures import Failure, failures_of, has_failed
from qifkg.linking.genealogy import Genealogy, rival_assemblies
from qifkg.linking.identity import Identities, Identity
from qifkg.linking.linked_group import LinkedGroup
from qifkg.linking.part_writing import LinkedPart, write_part
from qifkg.linking.reissues import Reissue, reissues
from qifkg.linking.standing import Standing
from qifkg.linking.statements import Record
from qifkg.rdf.terms import BASE, kg
from qifkg.tables.table_reader import Tables

#: The groups whose facts are in memory together.
_AT_ONCE = 4000
_CHARACTERISTIC = BASE + "characteristic/"


class Linker:
    """For one state of the tables. Only the documents' own tables are read."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._ties = Ties(tables)

    def all_groups(self) -> set[str]:
        return self._keys("linking/groups", everything=True, documents=())

    def groups_touched_by(self, documents: Collection[str]) -> set[str]:
        """The groups whose outcome may depend on some documents."""
        found = self._tables.rows("linking/citing", {"documents": documents})
        around = self._ties.around(row["document"] for row in found)
        groups = (
            self._keys("linking/groups", everything=False, documents=around) if around else set()
        )
        # A part's place depends on the other records of its assembly, and of its former numbers.
        rows = list(self._tables.rows("linking/holders", {"groups": groups})) if groups else []
        if any(row["is_built"] for row in rows):
            groups |= self._keys("linking/components", groups=groups, tied=())
            rows = list(self._tables.rows("linking/holders", {"groups": groups}))
        if tied := self._tied(rows):
            groups |= self._keys("linking/components", groups=(), tied=tied)
        return groups

    def _tied(self, holders: Iterable[dict[str, Any]]) -> list[str]:
        around = self._ties.around(row["document"] for row in holders)
        return [each for each in around if each in self._ties]

    def _keys(self, path: str, **parameters: object) -> set[str]:
        return {row["key"] for row in self._tables.rows(path, parameters)}

    def link(self, groups: Collection[str]) -> Iterator[list[LinkedGroup]]:
        """Each of the groups, some at a time. One that is gone comes out empty."""
        if keys := sorted(key for key in groups if key.startswith(_CHARACTERISTIC)):
            yield list(self._characteristics(keys))
        keys = sorted(set(groups).difference(keys))
        for start in range(0, len(keys), _AT_ONCE):
            yield list(self._parts(keys[start : start + _AT_ONCE]))

    def _characteristics(self, keys: Sequence[str]) -> Iterator[LinkedGroup]:
        variants = defaultdict(list)
        for row in self._tables.rows("linking/variants", {"keys": keys}):
            limits = Limits(row.get("lower_si"), row.get("upper_si"))
            variants[row["characteristic"]].append(Variant(row["variant"], row.get("name"), limits))
        for key in keys:
            out = LinkedGroup(key)
            for variant, characteristic in told_apart(key, variants[key]).items():
                out.links(variant, kg("variantOf"), [characteristic])
                out.row("characteristic_variants", variant=variant, characteristic=characteristic)
            yield out

    def _parts(self, keys: Sequence[str]) -> Iterator[LinkedGroup]:
        wanted = set(keys)
        facts, standing, identities, genealogy = self._read(wanted)
        parts = [part for key in keys for part in identities.in_group(key)]
        failed = [each for part in parts if has_failed(part) for each in (part, *part.candidates)]
        facts.read_measurements(each.results.file for part in failed for each in part.verdicts)
        issues: dict[Identity, list[Reissue]] = defaultdict(list)
        for issue in sorted(reissues(standing.corrections), key=lambda e: (e.earlier, e.message)):
            if standing.latest(issue.record).group in wanted:
                issues[identities.of(issue.record)].append(issue)
        renumbered = defaultdict(list)
        for old in sorted(standing.corrections.records, key=lambda each: each.iri):
            if old.serial and (new := standing.latest(old)).serial != old.serial:
                renumbered[old.group].append((old, new))
        for key in keys:
            out, own = LinkedGroup(key), identities.in_group(key)
            between = [*conflicts_between(own), *outdated_numbers(own, renumbered[key])]
            for linked in _linked(own, between, identities, genealogy, issues):
                write_part(out, linked, standing)
            yield out

    def _read(self, wanted: set[str]) -> tuple[Facts, Standing, Identities, Genealogy]:
        """Read the groups; those of their former numbers; their assemblies; and what those skip."""
        facts = Facts(self._tables, self._ties)
        facts.read_groups(wanted)
        standing = Standing(facts)

        def records_of(groups: set[str]) -> list[Record]:
            return [
                each for each in facts.records.values() if standing.latest(each).group in groups
            ]

        def read(records: Iterable[Record]) -> Standing:
            is_more = facts.read_groups({standing.latest(each).group for each in records})
            return Standing(facts) if is_more else standing

        former = {each.group for each in records_of(wanted) if each.serial}
        standing = Standing(facts) if facts.read_groups(former) else standing
        placed = [each for each in records_of(wanted | former) if each.assemblies]
        standing = read(around for each in placed for around in each.assemblies)
        near = Genealogy(Identities(facts.records.values(), standing), standing)
        standing = read([inner for each in placed for inner in near.left_out(each)])
        identities = Identities(facts.records.values(), standing)
        return facts, standing, identities, Genealogy(identities, standing)


def _linked(
    parts: Sequence[Identity],
    conflicts: Iterable[tuple[Identity, Conflict]],
    identities: Identities,
    genealogy: Genealogy,
    issues: dict[Identity, list[Reissue]],
) -> Iterator[LinkedPart]:
    between: dict[Identity, list[Conflict]] = defaultdict(list)
    for part, conflict in conflicts:
        between[part].append(conflict)
    maybe: dict[Identity, list[Failure]] = defaultdict(list)
    # Those that may be another part come first, for their open failures may be that one's.
    for part in sorted(parts, key=lambda each: not each.candidates):
        placements = genealogy.placements(part)
        sides = Sides(part, rival_assemblies(placements), identities, genealogy.span)
        failures = failures_of(part, sides, genealogy.span, maybe[part])
        for other in part.candidates:
            maybe[other] += (each for each in failures if not each.cleared_by)
        yield LinkedPart(part, failures, placements, sides.conflicts + between[part], issues[part])
