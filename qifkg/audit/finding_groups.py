"""Like findings on one line, so that a report of thousands can still be read."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from qifkg.audit.locate import Located
from qifkg.audit.rules import Rule, rules
from qifkg.plain_text import plural
from qifkg.validation.findings import Finding


@dataclass(frozen=True)
class FindingGroup:
    """The findings of one rule that say the same, of the same characteristic if of any."""

    #: In order of file and line.
    members: list[Located]

    @property
    def by_file(self) -> list[list[Located]]:
        found = defaultdict(list)
        for each in self.members:
            found[each.original.file.digest].append(each)
        return list(found.values())

    @property
    def finding(self) -> Finding:
        """The first member, with a message that speaks for all."""
        first, count = self.members[0], len(self.members)
        if count == 1:
            return first.finding
        where = plural(len(self.by_file), "file")
        inspections = {m.hit.inspection.copies[0] for m in self.members if m.hit.inspection}
        if all(each.hit.inspection for each in self.members):
            where = f"{plural(len(inspections), 'inspection')} of {where}"
        times = "" if count == len(inspections) else f", {count:,} times"
        return replace(first.finding, message=f"{first.hit.gist}{times} in {where}", id=None)


@dataclass(frozen=True)
class RuleFindings:
    rule: Rule
    #: The largest first.
    groups: list[FindingGroup]

    @property
    def count(self) -> int:
        return sum(len(group.members) for group in self.groups)

    @property
    def files(self) -> int:
        return len({each.original.file.digest for group in self.groups for each in group.members})


def grouped(findings: Iterable[Located]) -> list[RuleFindings]:
    """For each rule that found anything, the gravest first."""
    alike: dict[str, dict[object, list[Located]]] = defaultdict(lambda: defaultdict(list))
    for each in findings:
        alike[each.finding.rule][each.hit.characteristic, each.hit.gist].append(each)
    return [
        RuleFindings(rule, [FindingGroup(members) for members in largest_first])
        for rule in rules()
        if (largest_first := sorted(alike[rule.name].values(), key=len, reverse=True))
    ]
