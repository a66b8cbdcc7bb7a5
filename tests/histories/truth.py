"""A shop's history: its files, and what a reader of them all should conclude."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cache

from tests.histories.qif_text import plan_text, report_text
from tests.histories.shop import Shop


@dataclass(eq=False)
class KnownPart:
    """A part as files can know it. Twins with one serial number are one."""

    number: str
    serial: str | None
    name: str
    first_disposition: str
    disposition: str
    plant: str
    lots: set
    suppliers: set
    orders: set
    #: The physical parts.
    members: list
    #: The files that inspect it, mistaken issues included.
    files: set
    #: The files that hold its open failures.
    failure_files: set

    @property
    def label(self):
        return self.number, self.serial

    @property
    def has_failed(self):
        return self.disposition != "PASS"

    def __repr__(self):
        return f"{self.name} {self.serial}"


class History:
    def __init__(self, seed):
        shop = Shop(seed)
        self.seed, self.events = seed, +shop.events
        #: The reports that stand; and those with the mistaken issues.
        self.reports = shop.office.reports
        self.issues = [issue for report in self.reports for issue in report.issues]
        self.plans = list(shop.office.plans.values())
        self.texts = {plan.name: plan_text(plan) for plan in self.plans}
        self.texts |= {issue.name: report_text(issue) for issue in self.issues}
        groups = defaultdict(list)
        for part in shop.parts:
            groups[part.label if part.serial else part].append(part)
        self.parts = [self._known(members) for members in groups.values()]
        self._known_as = {member: part for part in self.parts for member in part.members}
        self.lots = sorted({lot for part in self.parts for lot in part.lots})

    def _known(self, members):
        product = members[0].product
        inspections = [
            (report, inspection)
            for report in self.reports
            for inspection in report.inspections
            if any(entry.part in members for entry in inspection.entries)
        ]
        entries = [e for report in self.reports for e in report.entries if e.part in members]
        failed = {failure.start for part in members for failure in part.open_failures}
        failed_at_first = any(part.failed_at_first for part in members)
        return KnownPart(
            *members[0].label,
            name=product.name,
            first_disposition=product.failure if failed_at_first else "PASS",
            disposition=product.failure if failed else "PASS",
            plant=min((i.start, i.plant) for _, i in inspections)[1],
            lots={entry.lot for entry in entries} - {None},
            suppliers={i.supplier for _, i in inspections} - {None},
            orders={i.order for _, i in inspections} - {None},
            members=members,
            files={issue.name for report, _ in inspections for issue in report.issues},
            failure_files={report.name for report, i in inspections if i.start in failed},
        )

    def write(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in self.texts.items():
            (folder / name).write_text(text, encoding="utf-8")
        return folder

    def with_serial(self, serial):
        return [part for part in self.parts if part.serial == serial]

    def of_lot(self, lot):
        return [part for part in self.parts if lot in part.lots]

    def contents(self, part, ever=False):
        """What is in a part at any depth; with `ever`, also what was."""
        inside = (self._known_as[p] for member in part.members for p in member.contents(ever))
        return list(dict.fromkeys(inside))

    def removed(self, assemblies):
        """What was taken out of some assemblies, and not put back."""
        members = [member for assembly in assemblies for member in assembly.members]
        return [self._known_as[p] for m in members for p in m.removed if p not in m.components]

    def mistaken_for(self, key):
        """The parts to which a mistaken issue gave a serial number or lot that is not theirs."""
        return [
            self._known_as[entry.part]
            for issue in self.issues
            for entry in issue.entries
            if key in {entry.serial, entry.lot} - {entry.part.serial, entry.part.lot}
        ]

    def parents(self, part):
        return [
            known
            for physical, known in self._known_as.items()
            if any(member in physical.components for member in part.members)
        ]

    def thread(self, parts):
        """Some parts, with all that was ever built into them."""
        return list(dict.fromkeys(p for top in parts for p in (top, *self.contents(top, True))))

    def related_files(self, parts, key):
        """The files that tell, rightly or not, of a key, its parts' thread or assemblies above."""
        above = [top for top in self.parts if set(self.contents(top, True)) & set(parts)]
        # The other spelling of a serial number may be the same part.
        alike = [p for p in self.conflicts for part in parts if _plain(p) == _plain(part)]
        labels = {part.label for part in self.thread(parts) + above + alike}
        chains = [report.issues for report in self.reports]
        return {plan.name for plan in self.plans} | {
            issue.name
            for issues in chains
            if any(e.label in labels or e.lot == key for issue in issues for e in issue.entries)
            for issue in issues
        }

    @property
    def conflicts(self):
        """The parts whose serial number may stand for two, or is one of two that look alike."""
        spellings = Counter(_plain(part) for part in self.parts if part.serial)
        return [part for part in self.parts if len(part.members) > 1 or spellings[_plain(part)] > 1]


def _plain(part):
    return part.number, part.serial and part.serial.upper().replace("-0", "-")


history_of = cache(History)
