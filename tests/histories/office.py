"""The office files the shop's inspections. It makes mistakes, corrects them, and sends copies."""

from dataclasses import replace
from uuid import UUID

from tests.histories.paperwork import Plan, Report


class Office:
    def __init__(self, chance, events):
        self.chance, self.events = chance, events
        self.plans = {}
        #: The reports as they should be. `reissue` adds the mistaken issues behind them.
        self.reports = []

    def qpid(self):
        return str(UUID(int=self.chance.getrandbits(128), version=4))

    def name(self, kind):
        """Names say nothing of the order of events."""
        return f"{kind}-{self.chance.getrandbits(32):08x}.qif"

    def file(self, sheet, inspections, *, follows=None):
        """File a report. It may be written as a later version of the one that it `follows`."""
        plan = None
        if self.chance.random() < 0.3:
            plan = self.plans.setdefault(sheet, Plan(self.name("plan"), self.qpid(), sheet))
        self.events["cited plan" if plan else "self-contained file"] += 1
        self.events["inch" if sheet.inch else "mm"] += 1
        earlier = ()
        if follows and self.chance.random() < 0.4:
            earlier = (follows,)
            if follows.sheet == sheet and self.chance.random() < 0.6:
                inspections = (*follows.inspections, *inspections)
                self.events["later version that repeats the earlier"] += 1
            else:
                self.events["later version that only adds"] += 1
        names_components = self.chance.random() < 0.5
        # Several assemblies in one set can be told apart only by what their results name.
        one_set = self.chance.random() < 0.6 and (names_components or not sheet.product.places)
        name = self.name(sheet.product.name.lower())
        report = Report(
            name, self.qpid(), sheet, plan, tuple(inspections), names_components, one_set, earlier
        )
        self.reports.append(report)
        return report

    def send_copies(self, count):
        known = [r for r in self.reports if all(i.qpid for i in r.inspections) and not r.earlier]
        for report in self.chance.sample(known, min(count, len(known))):
            self.reports.append(self._copy(report))
            self.events["copy"] += 1

    def _copy(self, report):
        return replace(report, name=self.name("copy"), qpid=self.qpid(), earlier=(), corrects=None)

    def reissue(self, parts):
        """Make some reports the corrections of earlier issues, each of which has one mistake."""
        mistakes = {
            "value": self._wrong_value,
            "serial number": self._wrong_serial,
            "lot": self._wrong_lot,
            "component": self._wrong_component,
        }
        starts = [i.start for report in self.reports for i in report.inspections]
        cited = [earlier for report in self.reports for earlier in report.earlier]
        free = [
            report
            for report in self.reports
            if not report.earlier
            and report not in cited
            and all(starts.count(i.start) == 1 for i in report.inspections)
        ]
        self.chance.shuffle(free)
        for kind, mistake in mistakes.items():
            for report in free:
                if wrong := self._with_mistake(report, mistake, parts):
                    break
            else:
                continue
            self.events[f"corrected {kind}"] += 1
            if self.chance.random() < 0.25 and kind != "value":
                wrong = _after(wrong, self._with_mistake(wrong, self._wrong_value, parts))
                self.events["corrected twice"] += 1
            free.remove(report)
            corrected = _after(report, wrong)
            if self.chance.random() < 0.5:
                corrected = replace(corrected, earlier=tuple(wrong.issues))
            if all(i.qpid for i in wrong.inspections) and self.chance.random() < 0.4:
                corrected = replace(corrected, stale_copies=(self._copy(wrong),))
                self.events["copy of a mistaken issue"] += 1
            self.reports[self.reports.index(report)] = corrected

    def _with_mistake(self, report, mistake, parts):
        entry = self.chance.choice(report.inspected)
        present = {other.label for other in report.entries}
        wrong = mistake(entry, [part for part in parts if part.label not in present])
        if not wrong:
            return None
        inspections = tuple(
            replace(i, entries=_with(i.entries, entry, wrong)) for i in report.inspections
        )
        return replace(report, name=self.name("issue"), qpid=self.qpid(), inspections=inspections)

    def _wrong_value(self, entry, others):
        line, size = reading = self.chance.choice(entry.readings)
        typed = line.diameter.target + (9 * line.tolerance if line.accepts(size) else 0)
        self.events["false failure" if line.accepts(size) else "false pass"] += 1
        return replace(entry, readings=_with(entry.readings, reading, (line, typed)))

    def _wrong_serial(self, entry, others):
        if not entry.part.serial:
            return None
        serials = [p.serial for p in others if p.product == entry.part.product and p.serial]
        if serials and self.chance.random() < 0.6:
            self.events["another part's serial number"] += 1
            return replace(entry, serial=self.chance.choice(serials))
        self.events["serial number of no part"] += 1
        return replace(entry, serial=f"{entry.serial}9")

    def _wrong_lot(self, entry, others):
        if not entry.lot:
            return None
        lots = [p.lot for p in others if p.product == entry.part.product]
        lots = [lot for lot in lots if lot not in (None, entry.lot)]
        return replace(entry, lot=self.chance.choice([*lots, f"{entry.lot}9"]))

    def _wrong_component(self, entry, others):
        if not entry.components:
            return None
        component = self.chance.choice(entry.components)
        wrong = self._wrong_serial(component, others)
        return replace(entry, components=_with(entry.components, component, wrong))


def _with(things, old, new):
    return tuple(new if thing is old else thing for thing in things)


def _after(report, wrong):
    return replace(report, earlier=(wrong,), corrects=wrong)
