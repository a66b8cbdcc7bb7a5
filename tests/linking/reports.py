"""Small self-contained reports on shafts and gearboxes, and what linking makes of them."""

from dataclasses import dataclass

from qifkg.query.parts import read_parts
from tests.documents import MM, document, listed, qpid, units, write
from tests.memory_index import indexed
from tests.part_files import leaves, march, status

INCH = MM.replace("mm", "inch").replace("0.001", "0.0254")


@dataclass(frozen=True)
class Size:
    """A diameter as one report has it: what was demanded, and what was found."""

    value: float
    name: str | None = "Bore"
    target: float = 20
    tolerance: float = 0.05
    balloon: str = "1"
    says: str | None = None

    @property
    def status(self):
        return self.says or ("PASS" if abs(self.value - self.target) <= self.tolerance else "FAIL")


GOOD, BAD = Size(20.01), Size(20.08)


def _product(number, name, model, revision="A", drawing=None, more=""):
    printed = f'<PrintedDrawing id="8">{leaves(Name=name, DrawingNumber=drawing)}</PrintedDrawing>'
    external = f'<DefinitionExternal id="7" n="1">{printed}</DefinitionExternal>' * bool(drawing)
    tag = "Assembly" if more else "Part"
    body = leaves(Header=leaves(Name=name), ModelNumber=model, Version=revision) + external + more
    return f'<{tag} id="{number}">{body}</{tag}>'


def _characteristics(sizes):
    aspects = {"Definition": [], "Nominal": [], "Item": []}
    for n, size in enumerate(sizes):
        limits = leaves(MaxValue=size.tolerance, MinValue=-size.tolerance, DefinedAsLimit="false")
        bodies = (
            leaves(Tolerance=limits),
            leaves(CharacteristicDefinitionId=100 + n, TargetValue=size.target),
            leaves(Name=size.name, CharacteristicDesignator=leaves(Designator=size.balloon))
            + leaves(CharacteristicNominalId=200 + n),
        )
        for base, (aspect, made), body in zip(
            (100, 200, 300), aspects.items(), bodies, strict=True
        ):
            tag = f"DiameterCharacteristic{aspect}"
            made.append(f'<{tag} id="{base + n}">{body}</{tag}>')
    lists = "".join(listed(f"Characteristic{aspect}s", *made) for aspect, made in aspects.items())
    return leaves(Characteristics=leaves(FormalStandardId=10) + lists) if sizes else ""


def record(number, serial, says="PASS", lot=None, path=None):
    body = leaves(SerialNumber=serial) + status("Status", says)
    body += leaves(Traceability=lot and leaves(LotNumber=lot), AsmPathId=path)
    return f'<ActualComponent id="{number}">{body}</ActualComponent>'


def inspection(number, records, sizes=(), *, day=1, says=None, supplier=None, own=None, on=None):
    """`on` has the record of each measurement, which are then all of the first item."""
    tag = "DiameterCharacteristicMeasurement"
    taken = [
        f'<{tag} id="{number * 100 + n}">'
        + status("Status", size.status, "CharacteristicStatusEnum")
        + leaves(CharacteristicItemId=300 + n * (not on), ActualComponentId=on and on[n])
        + f"{leaves(Value=size.value)}</{tag}>"
        for n, size in enumerate(sizes)
    ]
    body = leaves(
        InspectionTraceability=leaves(SupplierCode=supplier, InspectionStart=march(day)),
        ThisResultsInstanceQPId=own and qpid(own),
        MeasuredCharacteristics=listed("CharacteristicMeasurements", *taken) if taken else None,
    )
    body += status("InspectionStatus", says or _verdict(sizes))
    body += listed("ActualComponentIds", *(leaves(Id=each) for each in records))
    return f'<MeasurementResults id="{number}">{body}</MeasurementResults>'


def _verdict(sizes):
    return "FAIL" if any(size.status == "FAIL" for size in sizes) else "PASS"


def file_of(number, product, sizes, inspections, *sets, earlier=(), unit=MM, created=None):
    history = [leaves(EarlierVersion=leaves(QPIdReference=qpid(each))) for each in earlier]
    results = listed("MeasurementResultsSet", *inspections) if inspections else ""
    results += listed("ActualComponentSets", *(listed("ActualComponentSet", *s) for s in sets))
    body = listed("VersionHistory", *history) if history else ""
    body += leaves(Version=created and leaves(TimeCreated=march(created)))
    body += (
        units(unit) + leaves(Product=product) + _characteristics(sizes) + leaves(Results=results)
    )
    return document(body, number)


def shaft_design(name="Shaft", model="PN-7", revision="A", drawing=None):
    return listed("PartSet", _product(2, name, model, revision, drawing))


def shaft(number, *sizes, serial="S1", lot=None, design=None, says=None, **more):
    """One inspection of one shaft, by default on the day of the file's number."""
    of_file = {name: more.pop(name) for name in ("earlier", "unit", "created") if name in more}
    taken = inspection(30, [40], sizes, says=says, **{"day": number} | more)
    own = record(40, serial, says or _verdict(sizes), lot)
    return file_of(number, design or shaft_design(), sizes, [taken], [own], **of_file)


def gearbox_design():
    """Path 80 leads to the gearbox, and 81 and 82 to its two shafts."""
    inside = listed("ComponentIds", leaves(Id=71), leaves(Id=72))
    uses = {70: leaves(Assembly=leaves(Id=3)), **dict.fromkeys((71, 72), leaves(Part=leaves(Id=2)))}
    routes = {80: [70], 81: [70, 71], 82: [70, 72]}
    paths = (
        f'<AsmPath id="{n}">{listed("ComponentIds", *(leaves(Id=i) for i in ids))}</AsmPath>'
        for n, ids in routes.items()
    )
    return (
        shaft_design()
        + listed("AssemblySet", _product(3, "Gearbox", "GB-1", more=inside))
        + listed("ComponentSet", *(f'<Component id="{n}">{b}</Component>' for n, b in uses.items()))
        + leaves(RootComponent=leaves(Id=70))
        + listed("AsmPaths", *paths)
    )


def build(number, serial, first=None, second=None, *, says="PASS", day=None, lists=(), earlier=()):
    """A gearbox's inspection, with the shafts in its two places. `says` is their status."""
    shafts = [record(41 + n, s, says, path=81 + n) for n, s in enumerate((first, second)) if s]
    taken = inspection(30, [40, *lists], day=day or number)
    records = [record(40, serial, path=80), *shafts]
    return file_of(number, gearbox_design(), (), [taken], records, earlier=earlier)


class Linked:
    def __init__(self, folder, *texts):
        self.index = indexed(*write(folder, **{f"f{n}": t for n, t in enumerate(texts, 1)}))
        self.parts = read_parts(self.index)

    @property
    def fates(self):
        """Such as `S1 FAIL PASS`: the serial number, and the first and latest disposition."""
        return [f"{p.serial} {p.first_disposition} {p.latest_disposition}" for p in self.parts]

    def column(self, name, table):
        found = self.index.tables.select(f"SELECT {name} FROM {table} ORDER BY ALL").rows
        return [value for (value,) in found if value is not None]

    @property
    def placements(self):
        serials = {part.iri: part.serial for part in self.parts}
        found = self.index.tables.select("SELECT part, state, assembly FROM placements").rows
        return sorted(f"{serials[part]} {state} {serials[above]}" for part, state, above in found)
