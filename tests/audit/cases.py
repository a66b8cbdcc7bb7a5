"""Small documents with traceability, and what one rule makes of them."""

from qifkg.audit.rules import rule_rows, rules
from tests.documents import (
    MM,
    characteristics,
    document,
    link,
    listed,
    measurement,
    qpid,
    results,
    tolerance,
    units,
    write,
)
from tests.memory_index import indexed


def rows_of(index, name):
    return list(rule_rows(index, next(rule for rule in rules() if rule.name == name)))


def outcomes(folder, rule, **files):
    """For each row of a rule: the reason that it is undecided, or else its message."""
    found = rows_of(indexed(*write(folder, **files)), rule)
    return sorted(
        f"undecided: {row['undecided']}" if "undecided" in row else row["message"] for row in found
    )


def leaf(name, text):
    return f"<{name}>{text}</{name}>"


def ids(name, *numbers):
    return listed(name, *(leaf("Id", number) for number in numbers))


def judged(status, value, after="", **more):
    return measurement(value=leaf("Value", value) + after, **more).replace("PASS", status)


def trace(plant=None, time=None, plan=None, first="", own=None):
    """What goes before the measurements of results: traceability, and their own QPId."""
    body = first + (leaf("InspectionStart", f"{time}T10:00:00Z") if time else "")
    if plant:
        body += f'<PlantLocation id="19">{leaf("LocationDescription", plant)}</PlantLocation>'
    if plan:
        body += leaf("ReferencedQIFPlanInstance", leaf("ItemQPId", qpid(plan)))
    return leaf("InspectionTraceability", body) + (
        leaf("ThisResultsInstanceQPId", qpid(own)) if own else ""
    )


def items(upper="0.1", uuids=True):
    """The items Bore (13) and Slot (14), of one nominal of 10."""

    def named(name, number):
        designator = leaf("Designator", number) + (leaf("UUID", qpid(500 + number)) * uuids)
        return leaf("Name", name) + leaf("CharacteristicDesignator", designator)

    slot = (
        f'<DiameterCharacteristicItem id="14">{named("Slot", 2)}'
        f"{leaf('CharacteristicNominalId', 12)}</DiameterCharacteristicItem>"
    )
    return (
        characteristics(definition=tolerance(upper))
        .replace("<Name>Bore</Name>", named("Bore", 1))
        .replace('<CharacteristicItems n="1">', '<CharacteristicItems n="2">')
        .replace("</CharacteristicItems>", slot + "</CharacteristicItems>")
    )


def measure(*numbers):
    return leaf("MeasureEvaluateSpecified", ids("CharacteristicItemIds", *numbers))


def plan(number=1, steps=None, after=None, created="2025-01-01", **options):
    """The document has the QPId `number`, and its plan 100 more."""
    history = ""
    if after:
        earlier = leaf("EarlierVersion", leaf("QPIdReference", qpid(after)))
        history = listed("VersionHistory", earlier)
    version = leaf("TimeCreated", f"{created}T00:00:00Z") if created else ""
    version += leaf("ThisInstanceQPId", qpid(100 + number))
    root = leaf("UnorderedPlanRoot", listed("Steps", *(steps or [measure(13, 14)])))
    section = leaf("Plan", leaf("Version", version) + root)
    return document(history + units(MM) + items(**options) + section, number)


def inspection(number, measured=(13,), of=1, serials=("SN-1",), value="10.05", **traced):
    """Results that measure items of the plan document `of`."""
    values = [measurement(21 + n, value, item="1", xid=item) for n, item in enumerate(measured)]
    body = results(*values, serials=serials, before=trace(**traced))
    return document(listed("ExternalQIFReferences", link(1, of)) + units(MM) + body, number)


def device(*periods, serial="CMM-1", maker="Acme"):
    calibrations = [
        leaf(
            "Calibration",
            leaf("CalibrationDate", f"{start}T00:00:00Z")
            + leaf("ExpirationDate", f"{end}T10:00:00Z"),
        )
        for start, end in periods
    ]
    body = leaf("Name", "CMM") + leaf("Manufacturer", maker)
    body += leaf("SerialNumber", serial) if serial else ""
    body += listed("Calibrations", *calibrations) if periods else ""
    devices = listed("MeasurementDevices", f'<CartesianCMM id="9">{body}</CartesianCMM>')
    return leaf("MeasurementResources", devices)
