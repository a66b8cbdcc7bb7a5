"""The shop's paperwork as QIF 3.0."""

from datetime import timedelta
from itertools import count
from uuid import NAMESPACE_URL, uuid5

#: The one who does every inspection, so that a recall can ask for every part.
OPERATOR = "QC-1"
PLAN_LINK = 2


def tag(name, *content, **attributes):
    """An element; with only None in it, nothing."""
    if content == (None,):
        return ""
    written = "".join(f' {key}="{value}"' for key, value in attributes.items())
    inner = "".join(map(str, content))
    line_break = "\n" if inner.startswith("<") else ""
    return f"<{name}{written}>{line_break}{inner}</{name}>\n"


def counted(name, members):
    return tag(name, *members, n=len(members)) if members else ""


def ids(name, numbers):
    return counted(name, [tag("Id", number) for number in numbers])


def plan_text(plan):
    return _document(plan.qpid, _standard(), _units(plan.sheet), *_requirements(plan.sheet))


def report_text(report):
    history = [tag("EarlierVersion", tag("QPIdReference", old.qpid)) for old in report.earlier]
    if plan := report.plan:
        link = tag("QPId", plan.qpid), tag("URI", plan.name)
        links = [tag("ExternalQIFDocument", *link, id=PLAN_LINK)]
        body = counted("ExternalQIFReferences", links), _units(report.sheet)
    else:
        body = _standard(), _units(report.sheet), *_requirements(report.sheet)
    return _document(report.qpid, counted("VersionHistory", history), *body, _results(report))


def _document(qpid, *content):
    namespace = "http://qifstandards.org/xsd/qif3"
    return tag(
        "QIFDocument", tag("QPId", qpid), *content, xmlns=namespace, idMax=9999, versionQIF="3.0.0"
    )


def _standard():
    body = tag("Organization", tag("StandardsOrganizationEnum", "ASME")), tag("Designator", "Y14.5")
    return counted("StandardsDefinitions", [tag("Standard", *body, id=1)])


def _units(sheet):
    name, factor = ("inch", "0.0254") if sheet.inch else ("mm", "0.001")
    conversion = tag("UnitConversion", tag("Factor", factor))
    unit = tag("LinearUnit", tag("SIUnitName", "meter"), tag("UnitName", name), conversion)
    return tag("FileUnits", tag("PrimaryUnits", unit))


def _length(sheet, mm):
    return f"{mm / 25.4:.7f}" if sheet.inch else f"{mm:.4f}"


def _places(sheet):
    """The product at each place that a record lists, by the place's path from the top."""

    def walk(product, path):
        yield path, product
        if sheet.deep or not path:
            for n, child in enumerate(product.places):
                yield from walk(child, (*path, n))

    return dict(walk(sheet.product, ()))


def _requirements(sheet):
    return _product(sheet), _characteristics(sheet)


def _product(sheet):
    places = _places(sheet)
    component = {path: 70 + n for n, path in enumerate(places)}
    number = {product: 10 + n for n, product in enumerate(dict.fromkeys(places.values()))}
    kinds, definitions = {}, {"Part": [], "Assembly": []}
    for path, product in places.items():
        if product not in kinds:
            children = [component[p] for p in places if p and p[:-1] == path]
            kind = kinds[product] = "Assembly" if children else "Part"
            body = (
                tag("Header", tag("Name", product.name)),
                tag("ModelNumber", product.number),
                tag("Version", "A" if path else sheet.revision),
                ids("ComponentIds", children),
            )
            definitions[kind].append(tag(kind, *body, id=number[product]))
    parts = counted("PartSet", definitions["Part"])
    if len(places) == 1:
        return tag("Product", parts, tag("RootPart", tag("Id", 10)))
    components = [
        tag("Component", tag(kinds[product], tag("Id", number[product])), id=component[path])
        for path, product in places.items()
    ]
    paths = [
        tag(
            "AsmPath",
            ids("ComponentIds", [component[path[:n]] for n in range(len(path) + 1)]),
            id=component[path] + 10,
        )
        for path in places
    ]
    return tag(
        "Product",
        parts,
        counted("AssemblySet", definitions["Assembly"]),
        counted("ComponentSet", components),
        tag("RootComponent", tag("Id", 70)),
        counted("AsmPaths", paths),
    )


def _characteristics(sheet):
    definitions, nominals, items = [], [], []
    for line in sheet.lines:
        n, tolerance = line.balloon, _length(sheet, line.tolerance)
        limits = tag("MaxValue", tolerance), tag("MinValue", f"-{tolerance}")
        limits = tag("Tolerance", *limits, tag("DefinedAsLimit", "false"))
        definitions.append(tag("DiameterCharacteristicDefinition", limits, id=100 + n))
        target = tag("TargetValue", _length(sheet, line.diameter.target))
        definition = tag("CharacteristicDefinitionId", 100 + n)
        nominals.append(tag("DiameterCharacteristicNominal", definition, target, id=200 + n))
        uuid = uuid5(NAMESPACE_URL, line.diameter.name) if sheet.uuids else None
        item = (
            tag("Name", line.name),
            tag("CharacteristicDesignator", tag("Designator", n), tag("UUID", uuid)),
            tag("CharacteristicNominalId", 200 + n),
        )
        items.append(tag("DiameterCharacteristicItem", *item, id=300 + n))
    return tag(
        "Characteristics",
        tag("FormalStandardId", 1),
        counted("CharacteristicDefinitions", definitions),
        counted("CharacteristicNominals", nominals),
        counted("CharacteristicItems", items),
    )


def _results(report):
    sheet, numbers = report.sheet, count(1000)
    places = list(_places(sheet))

    def planned(name, number):
        return tag(name, PLAN_LINK, xId=number) if report.plan else tag(name, number)

    def status(name, failed):
        return tag(name, sheet.product.failure if failed else "PASS")

    def records(entry, path):
        """The id and text of its record, then those of its components."""
        number = next(numbers)
        body = (
            tag("SerialNumber", entry.serial),
            tag("Status", status("InspectionStatusEnum", entry.failed)),
            tag("Traceability", tag("LotNumber", entry.lot) or None),
            planned("AsmPathId", 80 + places.index(path)) if len(places) > 1 else "",
        )
        yield number, tag("ActualComponent", *body, id=number)
        for n, child in enumerate(entry.components):
            yield from records(child, (*path, n))

    def measurement(line, size, record):
        body = (
            tag("Status", status("CharacteristicStatusEnum", not line.accepts(size))),
            planned("CharacteristicItemId", 300 + line.balloon),
            tag("ActualComponentId", record),
            tag("Value", _length(sheet, size)),
        )
        return tag("DiameterCharacteristicMeasurement", *body, id=next(numbers))

    results, sets = [], []
    for inspection in report.inspections:
        named, measurements = [], []
        for entry in inspection.entries:
            made = dict(records(entry, ()))
            own, *components = made
            sets.append(list(made.values()))
            named += made if report.names_components else [own]
            is_alone = len(inspection.entries) == 1 and not (report.names_components and components)
            measurements += [measurement(*r, None if is_alone else own) for r in entry.readings]
        failed = any(entry.failed for entry in inspection.entries)
        body = (
            _traceability(inspection, next(numbers)),
            tag("ThisResultsInstanceQPId", inspection.qpid),
            tag("MeasuredCharacteristics", counted("CharacteristicMeasurements", measurements)),
            tag("InspectionStatus", status("InspectionStatusEnum", failed)),
            ids("ActualComponentIds", named),
        )
        results.append(tag("MeasurementResults", *body, id=next(numbers)))
    if report.one_set:
        sets = [[record for members in sets for record in members]]
    return tag(
        "Results",
        counted("MeasurementResultsSet", results),
        counted("ActualComponentSets", [counted("ActualComponentSet", s) for s in sets]),
    )


def _traceability(inspection, number):
    return tag(
        "InspectionTraceability",
        tag("SupplierCode", inspection.supplier),
        tag("PurchaseOrderNumber", inspection.order),
        tag("InspectionStart", inspection.start.isoformat()),
        tag("InspectionEnd", (inspection.start + timedelta(minutes=20)).isoformat()),
        tag("InspectionOperator", tag("Name", "Inspection desk"), tag("EmployeeId", OPERATOR)),
        tag("PlantLocation", tag("LocationDescription", inspection.plant), id=number),
    )
