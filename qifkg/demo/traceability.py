"""Where, when, by whom and with what a part was made and inspected."""

from datetime import datetime, timedelta

from qifkg.demo.document import INCH, Document
from qifkg.demo.housing import PART_NUMBER, PART_VERSION
from qifkg.demo.markup import element, leaf, leaves, list_element
from qifkg.demo.plants import COMPANY, PLANTS, Plant
from qifkg.demo.schedule import Run

DURATION = timedelta(minutes=25)

# What is done, on which kind of machine, and how many of them a plant has.
_STEPS = (
    ("Sawing", "SAW", 1),
    ("Milling", "MILL", 2),
    ("Boring", "BORE", 2),
    ("Washing", "WASH", 1),
)
LAST_STEP = f"step {len(_STEPS)}"


def machines(run: Run) -> tuple[str, ...]:
    return tuple(
        f"{kind}-{run.plant.word[0]}-0{run.turn // step % count + 1}"
        for step, (_, kind, count) in enumerate(_STEPS, start=1)
    )


def process_chain(document: Document, run: Run) -> str:
    steps = [
        element(
            "ManufacturingProcessTraceability",
            leaves(
                Description=_STEPS[step - 1][0],
                Job=f"{run.lot.replace('LOT', 'JOB')}-{step}0",
                Revision=1,
            ),
            document.ref("PreviousOperationId", f"step {step - 1}") if step > 1 else "",
            leaves(
                MachineManufacturerName="Synthetic Machine Tools",
                MachineIdentifier=machine,
                OperatorIdentifier=f"Machinist {run.plant.word[0]}{(run.turn + step) % 5 + 1}",
                Shift=run.turn % 2 + 1,
            ),
            id=document.id(f"step {step}"),
        )
        for step, machine in enumerate(machines(run), start=1)
    ]
    return list_element("ManufacturingProcessTraceabilities", steps)


def software(document: Document, plant: Plant) -> str:
    """The definitions that `inspection_traceability` refers to."""
    language = element(
        "Standard",
        element("Organization", leaf("StandardsOrganizationEnum", "ISO")),
        leaves(Designator="22093", Title="DMIS"),
        id=document.id("language"),
    )
    application = element(
        "Software",
        leaves(
            VendorName="Synthetic Metrology",
            ApplicationName="Synthetic Measure",
            Version=f"7.{PLANTS.index(plant)}",
        ),
        id=document.id("software"),
    )
    return list_element("StandardsDefinitions", [language]) + list_element(
        "SoftwareDefinitions", [application]
    )


def inspection_traceability(document: Document, run: Run, plan: Document) -> str:
    located = run.fault != "missing-plant"
    return element(
        "InspectionTraceability",
        organization() if located else "",
        leaves(
            SupplierCode="SUP-042",
            PurchaseOrderNumber=run.lot.replace("LOT", "PO"),
            ReportNumber=f"IR-{run.index + 1:05}",
            InspectionScope="DETAIL",
            InspectionMode=_mode(run),
        ),
        partial("Only what plan revision B changed, and the port.") if run.partial else "",
        period(run.start) if run.fault != "missing-time" else "",
        element(
            "InspectionSoftwareItems",
            document.refs("InspectionProgramExecutionSoftware", ["software"]),
        ),
        program(run.revision.program, run.revision.name, document, "language"),
        operator(run.operator),
        location(document, run.plant) if located else "",
        plan.instance("ReferencedQIFPlanInstance") if plan is not document else "",
    )


def environment(run: Run) -> str:
    celsius = 19.6 + run.index * 7 % 9 / 10
    ambient = celsius * 1.8 + 32 if run.plant.units is INCH else celsius
    conditions = leaves(
        AmbientTemperature=f"{ambient:.1f}",
        RelativeHumidity=40 + run.index * 5 % 13,
        DateAndTime=run.start.isoformat(),
    )
    return list_element("ProductEnvironments", [element("Environment", conditions)])


def organization() -> str:
    return element("InspectingOrganization", leaf("Name", COMPANY))


def partial(reason: str) -> str:
    baseline = leaves(BaselineProductNumber=PART_NUMBER, BaselineProductVersion=PART_VERSION)
    return element("PartialInspection", baseline, leaf("ReasonForPartialInspection", reason))


def period(start: datetime) -> str:
    return leaves(InspectionStart=start.isoformat(), InspectionEnd=(start + DURATION).isoformat())


def program(name: str, version: str | None, document: Document, standard: str) -> str:
    return element(
        "InspectionProgram",
        element("File", leaves(Name=name, Version=version)),
        document.ref("FormalStandardId", standard),
        element("Author", leaf("Name", "Programmer 1")),
    )


def operator(name: str) -> str:
    return element("InspectionOperator", leaves(Name=name, EmployeeId=name.split()[-1]))


def location(document: Document, plant: Plant, key: str = "plant") -> str:
    description = leaf("LocationDescription", plant.name)
    return element("PlantLocation", description, id=document.id(key))


def _mode(run: Run) -> str:
    if run.partial:
        return "FAI_Partial"
    return "100Percent" if run.turn else "FAI_Full"
