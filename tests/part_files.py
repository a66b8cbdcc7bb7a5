"""Small self-contained results files, to try how parts are told apart and what clears a failure."""

from tests.documents import MM, document, listed, qpid, tolerance, units


def status(tag, value, enum="InspectionStatusEnum"):
    return f"<{tag}><{enum}>{value}</{enum}></{tag}>"


def leaves(**texts):
    return "".join(f"<{tag}>{text}</{tag}>" for tag, text in texts.items() if text is not None)


def march(day):
    return day and f"2026-03-{day:02}T10:00:00Z"


def product(model="PN-1", name="Bracket", uuid=None, version=None):
    header = f"<Header><Name>{name}</Name></Header>" if name else ""
    body = header + leaves(UUID=uuid and qpid(uuid), ModelNumber=model, Version=version)
    return "<Product>" + listed("PartSet", f'<Part id="2">{body}</Part>') + "</Product>"


def two_holes():
    """Nominals 51 and 52, and their items 61 and 62, which are called H1 and H2."""
    nominals = [f'<CircleFeatureNominal id="{50 + n}"/>' for n in (1, 2)]
    bodies = {60 + n: leaves(FeatureNominalId=50 + n, FeatureName=f"H{n}") for n in (1, 2)}
    made = [f'<CircleFeatureItem id="{n}">{body}</CircleFeatureItem>' for n, body in bodies.items()]
    return leaves(Features=listed("FeatureNominals", *nominals) + listed("FeatureItems", *made))


def probed_holes():
    """71 and 72 are on the two holes, and 73 has only a name."""
    bodies = [leaves(FeatureItemId=61), leaves(FeatureItemId=62), leaves(FeatureName="Odd Name")]
    tag = "CircleFeatureMeasurement"
    return listed(
        "MeasuredFeatures", *(f'<{tag} id="{n}">{b}</{tag}>' for n, b in enumerate(bodies, 71))
    )


def items(*called, holes=False):
    """Items 101, 102 and so on. Each is a designator, or a designator and a name."""

    def item(number, designator, name=None):
        balloon = (
            f"<CharacteristicDesignator>{leaves(Designator=designator)}</CharacteristicDesignator>"
        )
        on = listed("FeatureItemIds", leaves(Id=61), leaves(Id=62))
        body = leaves(Name=name) + balloon + on * holes + leaves(CharacteristicNominalId=12)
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


def taken(verdict, item=1, on=None, value=None, feature=None, day=None):
    """A measurement of the item at that place, on the part at that place."""
    value = value or {"PASS": "10.01", "FAIL": "10.3", "REWORK": "9.8"}.get(verdict)
    more = leaves(CharacteristicItemId=100 + item, TimeStamp=march(day))
    more += listed("FeatureMeasurementIds", leaves(Id=70 + feature)) if feature else ""
    more += leaves(ActualComponentId=on and 30 + on, Value=value)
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
    end=None,
    holes=False,
):
    """One inspection. `parts` has each serial number with the part's own status."""
    parts = [("SN-1", verdict)] if parts is None else parts
    place = f'<PlantLocation id="9">{leaves(LocationDescription=plant)}</PlantLocation>'
    start = leaves(InspectionStart=march(day), InspectionEnd=march(end))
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
        + probed_holes() * holes
        + (f"<MeasuredCharacteristics>{measured}</MeasuredCharacteristics>" if made else "")
        + status("InspectionStatus", verdict)
        + (listed("ActualComponentIds", *ids) if ids else "")
        + "</MeasurementResults>"
    )
    sets = listed("ActualComponentSets", listed("ActualComponentSet", *records)) if ids else ""
    section = f"<Results>{listed('MeasurementResultsSet', one)}{sets}</Results>"
    return document(
        units(MM) + design + two_holes() * holes + items(*listing, holes=holes) + section, number
    )
