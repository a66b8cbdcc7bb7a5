"""Small self-contained results files, to try how parts are told apart and what clears a failure."""

from tests.documents import MM, document, listed, qpid, tolerance, units


def status(tag, value, enum="InspectionStatusEnum"):
    return f"<{tag}><{enum}>{value}</{enum}></{tag}>"


def leaves(**texts):
    return "".join(f"<{tag}>{text}</{tag}>" for tag, text in texts.items() if text is not None)


def product(model="PN-1", name="Bracket", uuid=None, version=None):
    header = f"<Header><Name>{name}</Name></Header>" if name else ""
    body = header + leaves(UUID=uuid and qpid(uuid), ModelNumber=model, Version=version)
    return "<Product>" + listed("PartSet", f'<Part id="2">{body}</Part>') + "</Product>"


def items(*called):
    """Items 101, 102 and so on. Each is a designator, or a designator and a name."""

    def item(number, designator, name=None):
        balloon = (
            f"<CharacteristicDesignator>{leaves(Designator=designator)}</CharacteristicDesignator>"
        )
        body = leaves(Name=name) + balloon + leaves(CharacteristicNominalId=12)
        return f'<DiameterCharacteristicItem id="{number}">{body}</DiameterCharacteristicItem>'

    tag = "DiameterCharacteristicDefinition"
    definition = f'<{tag} id="11">{tolerance()}</{tag}>'
    target = leaves(CharacteristicDefinitionId=11, TargetValue=10)
    nominal = f'<DiameterCharacteristicNominal id="12">{target}</DiameterCharacteristicNominal>'
    made = [item(number, *each.split(" ", 1)) for number, each in enumerate(called, 101)]
    return (
        "<Characteristics><FormalStandardId>10</FormalStandardId>"
        + listed("CharacteristicDefinitions", definition)
        + listed("CharacteristicNominals", nominal)
        + listed("CharacteristicItems", *made)
        + "</Characteristics>"
    )


def taken(verdict, item=1, on=None, value=None):
    """A measurement of the item at that place, on the part at that place."""
    value = value or {"PASS": "10.01", "FAIL": "10.3", "REWORK": "9.8"}.get(verdict)
    more = leaves(CharacteristicItemId=100 + item, ActualComponentId=on and 30 + on, Value=value)
    return status("Status", verdict, "CharacteristicStatusEnum") + more


def results_file(
    number,
    verdict,
    *measurements,
    day=1,
    parts=None,
    design=product(),  # noqa: B008
    listing=("1", "2"),
    own=None,
    plant="North",
):
    """One inspection. `parts` has each serial number with the part's own status."""
    parts = [("SN-1", verdict)] if parts is None else parts
    place = f'<PlantLocation id="9">{leaves(LocationDescription=plant)}</PlantLocation>'
    start = leaves(InspectionStart=day and f"2026-03-{day:02}T10:00:00Z")
    tag = "DiameterCharacteristicMeasurement"
    made = [f'<{tag} id="{i}">{each}</{tag}>' for i, each in enumerate(measurements, 201)]
    measured = listed("CharacteristicMeasurements", *made)
    records = [
        f'<ActualComponent id="{i}">{leaves(SerialNumber=serial)}'
        f"{status('Status', said)}</ActualComponent>"
        for i, (serial, said) in enumerate(parts, 31)
    ]
    ids = [f"<Id>{31 + place}</Id>" for place in range(len(parts))]
    one = (
        f'<MeasurementResults id="20"><InspectionTraceability>{start}{place if plant else ""}'
        f"</InspectionTraceability>{leaves(ThisResultsInstanceQPId=own and qpid(own))}"
        + (f"<MeasuredCharacteristics>{measured}</MeasuredCharacteristics>" if made else "")
        + status("InspectionStatus", verdict)
        + (listed("ActualComponentIds", *ids) if ids else "")
        + "</MeasurementResults>"
    )
    sets = listed("ActualComponentSets", listed("ActualComponentSet", *records)) if ids else ""
    section = f"<Results>{listed('MeasurementResultsSet', one)}{sets}</Results>"
    return document(units(MM) + design + items(*listing) + section, number)
