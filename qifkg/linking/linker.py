"""Link groups. What comes out for a group follows from the tables alone.

A group is all the records whose serial numbers are alike; or one record that has none; or the items
of one characteristic. It is always linked as a whole, and has a graph of its own.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from qifkg.inspections.requirement_comparison import Limits
from qifkg.linking.characteristics import Variant, told_apart
from qifkg.linking.conflicts import Conflict, Sides, conflicts_between
from qifkg.linking.fact_reader import Facts, Ties
from qifkg.linking.failures import Failure, failures_of, has_failed
from qifkg.linking.genealogy import Genealogy, rival_assemblies
from qifkg.linking.identity import Identities, Identity
from qifkg.linking.linked_group import LinkedGroup
from qifkg.linking.part_writing import LinkedPart, write_part
from qifkg.linking.reissues import Reissue, reissues
from qifkg.linking.standing import Standing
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
        # A part's place depends on the other records of its assembly.
        rows = list(self._tables.rows("linking/holders", {"groups": groups})) if groups else []
        holders = self._ties.around(row["document"] for row in rows)
        tied = [each for each in holders if each in self._ties]
        if tied or any(row["has_components"] for row in rows):
            groups |= self._keys("linking/components", groups=groups, tied=tied)
        return groups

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
        facts, wanted = Facts(self._tables, self._ties), set(keys)
        facts.read_groups(keys)
        standing = Standing(facts)
        own = (each for each in facts.records.values() if standing.latest(each).group in wanted)
        if above := {standing.latest(a).group for each in own for a in each.assemblies} - wanted:
            facts.read_groups(above)
            standing = Standing(facts)
        identities = Identities(facts.records.values(), standing)
        genealogy = Genealogy(identities, standing)
        parts = [part for key in keys for part in identities.in_group(key)]
        failed = [each for part in parts if has_failed(part) for each in (part, *part.candidates)]
        facts.read_measurements(each.results.file for part in failed for each in part.verdicts)
        issues: dict[Identity, list[Reissue]] = defaultdict(list)
        for issue in sorted(reissues(standing.corrections), key=lambda e: (e.earlier, e.message)):
            if standing.latest(issue.record).group in wanted:
                issues[identities.of(issue.record)].append(issue)
        for key in keys:
            out = LinkedGroup(key)
            for linked in _linked(identities.in_group(key), identities, genealogy, issues):
                write_part(out, linked, standing)
            yield out


def _linked(
    parts: Sequence[Identity],
    identities: Identities,
    genealogy: Genealogy,
    issues: dict[Identity, list[Reissue]],
) -> Iterator[LinkedPart]:
    between: dict[Identity, list[Conflict]] = defaultdict(list)
    for part, conflict in conflicts_between(parts):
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
