"""A synthetic shop that makes, buys, inspects, reworks and assembles parts.

It knows the truth because it does these things. It must import nothing from qifkg.
"""

import random
from collections import Counter
from datetime import UTC, datetime, timedelta, timezone

from tests.histories.drawings import BUSH, ENGINE, GEARBOX, HOUSING, PRODUCTS, PUMP, SHAFT, Sheet
from tests.histories.office import Office
from tests.histories.paperwork import Entry, Inspection
from tests.histories.parts import Part

PLACEHOLDERS = "N/A", "n/a", "unknown", "TBD", None
#: Hours from UTC. By the local clocks, many inspections are in another order.
ZONES = {"North": 1, "South": -5, "V100": 9, "V200": -8, "V300": 0}


class Shop:
    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.events = Counter()
        self.office = Office(self.chance, self.events)
        self.parts = []
        self.now = datetime(2026, 3, 2, tzinfo=UTC)
        self.uuids = {product: self.happens(0.5) for product in PRODUCTS}
        self.numbers = iter(self.chance.sample(range(100, 1000), 200))

        shafts = self.manufacture(SHAFT, 3) + self.manufacture(SHAFT, 3)
        housings = self.manufacture(HOUSING, 4)
        bushes = self.buy("V100", 4) + self.buy("V200", 4)
        self.reuse_serial_numbers()
        self.make_unmarked()
        self.stock = self.chance.sample(shafts + housings + bushes, 18)
        if self.happens(0.4):
            self.stock[:0] = self.stamp_twice()
        gearboxes = self.assemble(GEARBOX, 3)
        self.swap(self.chance.choice(gearboxes))
        if self.happens(0.5):
            gearboxes += self.assemble(GEARBOX, 1)
        engines = self.assemble(ENGINE, 2)
        self.assemble(PUMP, 1)
        self.swap(self.chance.choice(gearboxes + engines))
        self.check_in_service()
        self.office.send_copies(2)
        self.office.reissue(self.parts)

    def happens(self, probability):
        return self.chance.random() < probability

    def size(self, diameter, faulty):
        """Never near a limit. Half of the faulty sizes are within a doubled tolerance."""
        spread = self.chance.choice([(1.3, 1.7), (2.5, 3.5)]) if faulty else (0, 0.7)
        deviation = self.chance.uniform(*spread) * self.chance.choice((-1, 1))
        return round(diameter.target + deviation * diameter.tolerance, 4)

    def make(self, product, lot, *, faults=0.2, **facts):
        diameters = [diameter for operation in product.operations for diameter in operation]
        sizes = {diameter: self.size(diameter, self.happens(faults)) for diameter in diameters}
        if "serial" not in facts:
            facts["serial"] = self.new_serial(product)
        self.parts.append(Part(product, lot=lot, sizes=sizes, **facts))
        return self.parts[-1]

    def new_serial(self, product):
        own = {part.serial for part in self.parts if part.product == product}
        others = [part.serial for part in self.parts if part.serial and part.serial not in own]
        others = [serial for serial in others if serial.startswith("SN-0")]
        if others and self.happens(0.08):
            self.events["serial number reused by another product"] += 1
            return self.chance.choice(others)
        return f"SN-0{next(self.numbers)}"

    def new_lot(self):
        return f"LOT-{next(self.numbers)}"

    def sheet(self, part, operation=0, **options):
        options.setdefault("inch", self.happens(0.25))
        return Sheet(
            part.product, operation, part.revision, uuids=self.uuids[part.product], **options
        )

    def inspect(self, parts, sheet, plant, *, lines=None, names=0.5, by_eye=0.0, follows=None):
        """Measure some parts, file the results, and return the last report.

        `names` is the chance that an inspection names the lot, supplier and order.
        """
        lines = lines or sheet.lines
        style = "single" if len(parts) == 1 else self.chance.choice(["single", "set", "batch"])
        if style == "batch" and sheet.product.places:
            style = "set"
        self.events[f"{style} file"] += 1
        inspections = []
        for group in [parts] if style == "batch" else [[part] for part in parts]:
            self.now += timedelta(hours=1)
            start = self.now.astimezone(timezone(timedelta(hours=ZONES[plant])))
            named = self.happens(names)
            entries = tuple(self.measure(p, start, sheet, lines, named, by_eye) for p in group)
            source = (group[0].supplier, group[0].order) if named else (None, None)
            qpid = self.office.qpid() if self.happens(0.6) else None
            inspections.append(Inspection(qpid, start, plant, *source, entries))
        for group in [[one] for one in inspections] if style == "single" else [inspections]:
            report = self.office.file(sheet, group, follows=follows)
        return report

    def measure(self, part, start, sheet, lines, named, by_eye):
        readings = tuple((line, part.sizes[line.diameter]) for line in lines)
        rejected = all(line.accepts(size) for line, size in readings) and self.happens(by_eye)
        before = list(part.open_failures)
        certain = named or not part.has_twin
        part.undergo(start, sheet, lines, certain=certain, rejected_by_eye=rejected)
        self.events["rejection by eye"] += rejected
        self.events["cleared failure"] += any(f not in part.open_failures for f in before)
        self.events["file that names no lot"] += bool(part.lot and not named)
        if all(line.accepts(size) for line, size in readings):
            for failure in before:
                if failure in part.open_failures:
                    self.events[_why_it_stands(failure, sheet, lines, certain)] += 1
        serial = part.serial or self.chance.choice(PLACEHOLDERS)
        components = self.list_components(part, sheet.deep)
        return Entry(part, serial, part.lot if named else None, readings, rejected, components)

    def list_components(self, part, deep):
        return tuple(
            Entry(
                child,
                child.serial,
                child.lot if self.happens(0.3) else None,
                components=self.list_components(child, deep) if deep else (),
            )
            for child in part.components
        )

    def manufacture(self, product, count):
        lot, plant = self.new_lot(), self.chance.choice(["North", "South"])
        parts = [self.make(product, lot) for _ in range(count)]
        for operation in range(len(product.operations)):
            for revision in "ABC":
                if group := [part for part in parts if part.revision == revision]:
                    sheet = self.sheet(group[0], operation)
                    names, by_eye = (0.3, 0) if operation else (0.85, 0.15)
                    report = self.inspect(group, sheet, plant, names=names, by_eye=by_eye)
                    self.follow_up(group, sheet, report)
        return parts

    def follow_up(self, parts, sheet, report):
        """Do what shops do about a failure, which is not always to put it right."""
        for part in parts:
            for _ in range(2):
                failures = [f for f in part.open_failures if f.sheet.operation == sheet.operation]
                if not failures or self.happens(0.25):
                    break
                bad = {line.diameter for failure in failures for line in failure.lines}
                steps = ["same limits"] * 2 + ["some lines"]
                if part.product in (SHAFT, HOUSING) and not part.has_twin:
                    steps += ["opened limits", "new revision", "new balloons"]
                step = self.chance.choice(steps)
                self.events[f"inspected again: {step}"] += 1
                if self.happens(0.8 if step == "same limits" else 0.5):
                    self.events["rework"] += 1
                    for diameter in part.product.operations[sheet.operation]:
                        if diameter in bad:
                            part.sizes[diameter] = self.size(diameter, faulty=False)
                revision = {"new revision": "B", "new balloons": "C"}.get(step, "A")
                part.revision = max(part.revision, revision)
                options = {"inch": sheet.inch} if self.happens(0.7) else {}
                again = self.sheet(part, sheet.operation, opened=step == "opened limits", **options)
                lines = [self.chance.choice(again.lines)] if step == "some lines" else None
                is_in_report = any(entry.part is part for entry in report.inspected)
                follows = report if is_in_report and not report.earlier else None
                report = self.inspect([part], again, "North", lines=lines, follows=follows)

    def buy(self, supplier, count):
        lot, order = self.new_lot(), f"PO-{next(self.numbers)}"
        facts = {"supplier": supplier, "order": order, "faults": 0.08}
        parts = [self.make(BUSH, lot, **facts) for _ in range(count)]
        self.inspect(parts, self.sheet(parts[0], renamed=self.happens(0.5)), supplier, names=1)
        self.events["purchase"] += 1
        sample = self.chance.sample(parts, 2)
        for part in sample:
            self.damage(part, 0.4)
        sheet = self.sheet(sample[0])
        self.follow_up(sample, sheet, self.inspect(sample, sheet, "North", names=0.3))
        return parts

    def damage(self, part, probability):
        if self.happens(probability):
            diameter = self.chance.choice(part.product.operations[0])
            part.sizes[diameter] = self.size(diameter, faulty=True)
            self.events["damage after an inspection"] += 1

    def reuse_serial_numbers(self):
        """Two parts of a product get one serial number, or nearly. They go into no assembly."""
        for kind in self.chance.sample(["lot", "supplier", "spelling"], 2):
            self.events[f"serial number reused: {kind}"] += 1
            number = next(self.numbers)
            twins = []
            for supplier, spelling in ("V100", f"T-0{number}"), ("V200", f"t-{number}"):
                facts = {"serial": f"T-0{number}", "has_twin": True, "faults": 0.35}
                if kind == "supplier":
                    order = f"PO-{next(self.numbers)}"
                    twins.append(self.make(BUSH, None, supplier=supplier, order=order, **facts))
                elif kind == "lot":
                    twins.append(self.make(SHAFT, self.new_lot(), **facts))
                else:
                    twins.append(self.make(HOUSING, None, serial=spelling, faults=0.35))
            for part in twins:
                sheet = self.sheet(part)
                is_named_late = kind == "lot" and part is twins[1] and self.happens(0.5)
                plant = part.supplier or "North"
                report = self.inspect([part], sheet, plant, names=0 if is_named_late else 1)
                self.follow_up([part], sheet, report)
                if is_named_late:
                    self.inspect([part], self.sheet(part, 1), plant, names=1)
                    self.events["twin whose lot is named late"] += 1

    def stamp_twice(self):
        """Two sound shafts of one lot get one serial number, which only their gearboxes show."""
        lot, serial = self.new_lot(), f"D-{next(self.numbers)}"
        twins = [self.make(SHAFT, lot, serial=serial, faults=0, has_twin=True) for _ in range(2)]
        for part in twins:
            self.inspect([part], self.sheet(part), "South", names=1)
        self.events["serial number reused: two assemblies"] += 1
        return twins

    def make_unmarked(self):
        """With no serial number a part cannot be followed, so it is inspected only once."""
        lot = self.new_lot()
        parts = [self.make(SHAFT, lot, serial=None, faults=0.3) for _ in range(3)]
        self.inspect(parts, self.sheet(parts[0]), "South", names=0.8)
        self.events["placeholder"] += 1

    def take(self, product):
        """Nobody in the stores looks at the inspection results."""
        if not any(part.product == product for part in self.stock):
            self.stock += self.buy("V100", 2) if product == BUSH else self.manufacture(product, 1)
        part = next(part for part in self.stock if part.product == product)
        self.stock.remove(part)
        self.events["removed part built in again"] += any(part in p.removed for p in self.parts)
        return part

    def assemble(self, product, count):
        facts = {}
        if product == GEARBOX and self.happens(0.4):
            facts = {"supplier": "V300", "order": f"PO-{next(self.numbers)}"}
            self.events["bought assembly"] += 1
        lot = self.new_lot() if self.happens(0.5) else None
        assemblies = []
        for _ in range(count):
            components = [self.take(place) for place in product.places]
            assemblies.append(self.make(product, lot, components=components, **facts))
        sheet = self.sheet(assemblies[0], deep=product != GEARBOX and self.happens(0.4))
        self.events["record of several levels"] += sheet.deep
        report = self.inspect(assemblies, sheet, facts.get("supplier", "South"), names=0.8)
        self.follow_up(assemblies, sheet, report)
        self.stock += assemblies
        return assemblies

    def swap(self, assembly):
        """Replace a component, by preference a failed one. It goes back into the stores."""
        loose = [p for p in assembly.components if not p.has_twin and not p.product.places]
        old = self.chance.choice([part for part in loose if part.open_failures] or loose)
        self.stock = [part for part in self.stock if part not in assembly.removed]
        assembly.components[assembly.components.index(old)] = self.take(old.product)
        assembly.removed.append(old)
        self.stock.insert(0, old)
        self.events["failed component removed" if old.open_failures else "component removed"] += 1
        self.inspect([assembly], self.sheet(assembly), "North")

    def check_in_service(self):
        built_in = [part for assembly in self.parts for part in assembly.components]
        loose = [part for part in built_in if not part.has_twin and not part.product.places]
        for part in self.chance.sample(loose, 2):
            self.damage(part, 0.6)
            sheet = self.sheet(part)
            self.follow_up([part], sheet, self.inspect([part], sheet, "South", names=0.2))


def _why_it_stands(failure, sheet, lines, certain):
    """The kind of a passed inspection that left a failure open."""
    failed = failure.lines[0]
    again = [line for line in lines if line.diameter == failed.diameter]
    if failure.by_eye or not again:
        same_balloon = any(line.balloon == failed.balloon for line in lines) and not again
        return "pass of another diameter with the balloon" if same_balloon else "pass of less"
    if not (certain and failure.certain):
        return "pass that may be the twin's"
    if sheet.mark(again[0]) != failure.sheet.mark(failed):
        return "pass under another balloon"
    return "pass only by opened limits"
