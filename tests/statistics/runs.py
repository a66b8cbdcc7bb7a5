"""Files that hold a run of parts."""

from qifkg import Store
from tests.documents import MM, characteristics, document, listed, measurement, units, write


def run_of(values, number=1, study="", planned=None):
    """One file, with results for each value. The measurements have the ids 1001 and on."""
    passed = "<InspectionStatusEnum>PASS</InspectionStatusEnum>"
    results = [
        f'<MeasurementResults id="{5000 + at}"><MeasuredCharacteristics>'
        + listed("CharacteristicMeasurements", measurement(1000 + at, str(value)))
        + f"</MeasuredCharacteristics><InspectionStatus>{passed}</InspectionStatus>"
        + listed("ActualComponentIds", f"<Id>{9000 + at}</Id>")
        + "</MeasurementResults>"
        for at, value in enumerate(values, 1)
    ]
    parts = [
        f'<ActualComponent id="{9000 + at}"><SerialNumber>S{number}-{at}</SerialNumber>'
        f"<Status>{passed}</Status></ActualComponent>"
        for at in range(1, len(values) + 1)
    ]
    body = listed("MeasurementResultsSet", *results)
    body += listed("ActualComponentSets", listed("ActualComponentSet", *parts))
    whole = f"{units(MM)}{planned or characteristics()}<Results>{body}</Results>{study}"
    return document(whole, number)


def study_of(count, size, **figures):
    """A study of the first measurements of `run_of`, in subgroups."""
    subgroups = [
        f'<Subgroup id="{20000 + first}"><MeasuredIds>'
        + listed("Ids", *(f"<Id>{first + at}</Id>" for at in range(size)))
        + "</MeasuredIds></Subgroup>"
        for first in range(1001, 1001 + count, size)
    ]
    stated = "".join(f"<{name}><Value>{v}</Value></{name}>" for name, v in figures.items())
    stats = f"{listed('Subgroups', *subgroups)}<ValueStats>{stated}</ValueStats>"
    body = f"<DiameterCharacteristicStats>{stats}</DiameterCharacteristicStats>"
    study = f'<CapabilityStudyResults id="50">{listed("CharacteristicsStats", body)}'
    study += "</CapabilityStudyResults>"
    return f"<Statistics>{listed('StatisticalStudiesResults', study)}</Statistics>"


def store_of(folder, *paths, **files):
    store = Store(folder / "store")
    assert store.ingest([*paths, *write(folder / "files", **files)], validate=False).ok
    return store
