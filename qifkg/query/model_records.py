"""The inspection model as it is read back from the graph, for pages and forms.

Nothing is judged here: `qifkg.inspections` did that when the documents were mapped.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

import pyoxigraph as ox

from qifkg.inspections.quantities import shown
from qifkg.inspections.zones import OUTSIDE
from qifkg.query.inspection_copies import Row, moment
from qifkg.query.rows import rows_about
from qifkg.store.index.queryable import Index


@dataclass(frozen=True)
class Limits:
    """As text in `unit`, and in SI units where the unit has a conversion."""

    unit: str | None = None
    lower: str | None = None
    upper: str | None = None
    lower_si: float | None = None
    upper_si: float | None = None


@dataclass(frozen=True)
class RequirementRecord:
    iri: str
    #: Such as `second segment` or `per unit`; None for the main requirement.
    name: str | None
    #: A lower segment's own balloon.
    designator: str | None
    callout: str
    #: Of a main requirement, the callout with all the further ones; of another, its own.
    whole_callout: str
    #: What the callout flags, having no words for it.
    unexpressed: tuple[str, ...]
    #: The IRIs of the further requirements of a main one.
    further: tuple[str, ...]
    datums: str | None
    target: str | None
    target_si: float | None
    #: From the unit of the limits to SI.
    factor: float | None
    limits: Limits


@dataclass(frozen=True)
class ItemRecord:
    iri: str
    identity: str
    document: str
    file: str | None
    designator: str | None
    name: str | None
    kind: str | None
    feature: str | None
    #: Its nominal, or the segment whose balloon it has. None if that is not in the store.
    requirement: RequirementRecord | None


@dataclass(frozen=True)
class ReadingRecord:
    #: Such as `Value` or `MaxValue`.
    path: str
    #: Rounded as the file asks, and without binary noise. None for a segment with only a status.
    value: str | None
    unit: str | None
    value_si: float | None
    requirement: RequirementRecord | None
    #: What it was held against, with any bonus. Their unit may be another than the value's.
    limits: Limits
    #: How much of the upper limit is bonus.
    bonus: str | None
    #: That of its segment, if it is in one; else that of the measurement.
    status: str | None
    conformance: str
    reason: str | None


@dataclass(frozen=True)
class MeasurementRecord:
    iri: str
    id: str | None
    document: str
    file: str | None
    results: str
    inspection: str
    item_iri: str
    #: None if the item is not in the store.
    item: ItemRecord | None
    kind: str | None
    feature: str | None
    #: The IRI of the actual component, if the file says which.
    part: str | None
    serial: str | None
    plant: str | None
    time: datetime | None
    status: str | None
    nonconformance: str | None
    conformance: str
    reason: str | None
    #: How a status contradicts the readings, such as `PASS, but ...`.
    contradiction: str | None
    #: What else could not be checked.
    unchecked: tuple[str, ...]
    #: Whether its status, or that of a segment, is FAIL or REWORK.
    has_failure: bool
    #: The IRIs of other items that stand for segments which it reports.
    also_measures: tuple[str, ...]
    readings: tuple[ReadingRecord, ...]
    #: Features of its item that its document leaves out for its part. Only the first says so.
    unmeasured_features: tuple[str, ...] = ()

    @property
    def failed_or_outside(self) -> bool:
        return self.has_failure or self.conformance == OUTSIDE


def read_measurements(index: Index, variable: str, iris: Iterable[str]) -> list[MeasurementRecord]:
    """The characteristic measurements with one of these as `results`, `item` or `measurement`."""
    found = _grouped(index, "measurements", variable, iris, "measurement")
    items = read_items(index, (rows[0]["item"] for rows in found.values()))
    detailed = (iri for iri, rows in found.items() if rows[0]["detailed"] == "true")
    readings = _grouped(index, "readings", "measurement", detailed)
    held = (
        row["requirement"] for rows in readings.values() for row in rows if "requirement" in row
    )
    requirements = read_requirements(index, held)
    return [
        _measurement(rows, items.get(rows[0]["item"]), readings.get(iri, []), requirements)
        for iri, rows in found.items()
    ]


def read_items(index: Index, iris: Iterable[str]) -> dict[str, ItemRecord]:
    """Those of the characteristic items that are in the store, by IRI."""
    found = {iri: rows[0] for iri, rows in _grouped(index, "items", "item", iris).items()}
    wanted = (row["requirement"] for row in found.values() if "requirement" in row)
    requirements = read_requirements(index, wanted)
    return {
        iri: item_record(iri, row, requirements.get(row.get("requirement", "")))
        for iri, row in found.items()
    }


def item_record(iri: str, row: Row, requirement: RequirementRecord | None) -> ItemRecord:
    """From the row of an item, or of a nominal that stands in for one and so has no feature."""
    return ItemRecord(
        iri=iri,
        identity=row["identity"],
        document=row["document"],
        file=row.get("file"),
        designator=row.get("designator"),
        name=row.get("name"),
        kind=row.get("kind"),
        feature=row.get("feature"),
        requirement=requirement,
    )


def read_requirements(index: Index, iris: Iterable[str]) -> dict[str, RequirementRecord]:
    """Nominals and further requirements, by IRI."""
    found = _grouped(index, "requirements", "requirement", iris)
    return {iri: _requirement(rows) for iri, rows in found.items()}


def _grouped(
    index: Index, query: str, variable: str, iris: Iterable[str], by: str | None = None
) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows_about(index, f"model/{query}", variable, map(ox.NamedNode, sorted(set(iris)))):
        groups[row[by or variable]].append(row)
    return groups


def _all(rows: list[Row], column: str) -> tuple[str, ...]:
    return tuple(sorted({row[column] for row in rows if column in row}))


def _number(row: Row, column: str) -> float | None:
    return float(row[column]) if column in row else None


def _limits(row: Row) -> Limits:
    lower, upper = _number(row, "lowerSI"), _number(row, "upperSI")
    return Limits(row.get("unit"), row.get("lower"), row.get("upper"), lower, upper)


def _requirement(rows: list[Row]) -> RequirementRecord:
    row = rows[0]
    is_further = "main" in row
    return RequirementRecord(
        iri=row["requirement"],
        name=row.get("name") if is_further else None,
        designator=row.get("designator") if is_further else None,
        callout=row["callout"],
        whole_callout=row.get("whole", row["callout"]),
        unexpressed=_all(rows, "unexpressed"),
        further=_all(rows, "further"),
        datums=row.get("datums"),
        target=row.get("target"),
        target_si=_number(row, "targetSI"),
        factor=_number(row, "factor"),
        limits=_limits(row),
    )


def _reading(
    row: Row, requirement: RequirementRecord | None, limits: Limits, status: str | None
) -> ReadingRecord:
    value = row.get("rounded", row.get("value"))
    return ReadingRecord(
        path=row.get("path", "Value"),
        value=shown(value) if value and "unit" in row else value,
        unit=row.get("unit"),
        value_si=_number(row, "valueSI"),
        requirement=requirement,
        limits=limits,
        bonus=row.get("bonus"),
        status=row.get("status", status),
        conformance=row["conformance"],
        reason=row.get("reason"),
    )


def _measurement(
    rows: list[Row],
    item: ItemRecord | None,
    detailed: list[Row],
    requirements: Mapping[str, RequirementRecord],
) -> MeasurementRecord:
    row, status = rows[0], rows[0].get("status")
    readings = [
        _reading(each, requirements.get(each.get("requirement", "")), _limits(each), status)
        for each in sorted(detailed, key=lambda each: int(each["place"]))
    ]
    if not readings and "value" in row:
        own = item.requirement if item else None
        readings = [_reading(row, own, own.limits if own else Limits(), status)]
    return MeasurementRecord(
        iri=row["measurement"],
        id=row.get("id"),
        document=row["document"],
        file=row.get("file"),
        results=row["results"],
        inspection=row["inspection"],
        item_iri=row["item"],
        item=item,
        kind=row.get("kind"),
        feature=row.get("feature"),
        part=row.get("part"),
        serial=row.get("serial"),
        plant=row.get("plant"),
        time=moment(row.get("time")),
        status=status,
        nonconformance=row.get("nonconformance"),
        conformance=row["conformance"],
        reason=row.get("reason"),
        contradiction=row.get("contradiction"),
        unchecked=_all(rows, "unchecked"),
        has_failure=bool(_all(rows, "failure")),
        also_measures=_all(rows, "also"),
        readings=tuple(readings),
        unmeasured_features=_all(rows, "featureLeft"),
    )
