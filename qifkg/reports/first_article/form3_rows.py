"""The lines of Form 3: one for each reading, and one for each characteristic that has none."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from qifkg.inspections.feature_coverage import FEATURE_LEFT_OUT
from qifkg.inspections.requirements import segment_name
from qifkg.inspections.verdicts import is_failure
from qifkg.inspections.zones import INSIDE, OUTSIDE, UNDECIDED, UNTOLERANCED
from qifkg.natural_sort import numbers_padded
from qifkg.query.model_records import (
    ItemRecord,
    Limits,
    MeasurementRecord,
    ReadingRecord,
    RequirementRecord,
)
from qifkg.reports.first_article.evidence import Evidence, ask, date_text
from qifkg.store.index.queryable import Index
from qifkg.vocabulary.toml_tables import table

NOT_MEASURED, PARTLY_CHECKED = "NOT MEASURED", "NOT FULLY CHECKED"
#: What a reading is called, by its role in `readings.toml`. Any other goes by its element's name.
_LABELS = {"maximum": "max", "minimum": "min", "overall": "overall", "point": "point"}


@dataclass(frozen=True)
class Line:
    number: str = ""
    location: str = ""
    designator: str = ""
    name: str = ""
    callout: str = ""
    #: Which reading it is, such as `max` or `second segment`.
    label: str = ""
    #: With its unit.
    value: str = ""
    tooling: str = ""
    nonconformance: str = ""
    feature: str = ""
    limits: str = ""
    status: str = ""
    #: In capitals unless it is in order, so that it stands out on a print without colour.
    conformance: str = NOT_MEASURED
    is_contradicted: bool = False
    #: When it was measured, and where that stands.
    source: str = ""
    notes: tuple[str, ...] = ()

    @property
    def is_nonconforming(self) -> bool:
        """Whether the reading is outside, or its status a failure."""
        return self.conformance == OUTSIDE.upper() or is_failure(self.status)

    @property
    def is_open(self) -> bool:
        """Whether anything about it is undecided, unchecked or not measured."""
        return self.conformance not in (INSIDE, UNTOLERANCED)


def read_lines(index: Index, evidence: Evidence) -> list[Line]:
    """By characteristic number; those of one number in the order in which they were measured."""
    blanks = _blank_lines(index, evidence)
    devices = defaultdict(set)
    for row in ask(index, "devices", "measurement", (m.iri for m in evidence.measurements)):
        serial = f"({row['serial']})" if "serial" in row else None
        devices[row["measurement"]].add(_joined(" ", row.get("name"), serial))
    numbers = {each.iri: number for number, each in enumerate(evidence.inspections, 1)}
    lines: list[Line] = []
    for each in evidence.measurements:
        taken = replace(
            blanks.get(each.item_iri, Line(name=each.kind or "")),
            tooling=_joined("; ", *sorted(devices[each.iri])),
            nonconformance=each.nonconformance or "",
            feature=each.feature or "",
            source=_source(each, numbers),
        )
        lines += _marked(list(_measured_lines(each, taken, blanks)), each.contradiction)
    lines += (blanks[item.iri] for item in evidence.unmeasured)
    lines += (replace(blanks[item.iri], feature=f) for item, f in evidence.unmeasured_features)
    lines += (
        replace(blanks[item.iri], number=segment.designator or "", callout=segment.callout)
        for item, segment in evidence.unmeasured_segments
    )
    return sorted(
        lines, key=lambda line: (not line.number, numbers_padded(line.number or line.name))
    )


def open_points(measurement: MeasurementRecord) -> list[str]:
    """Why a measurement does not show that its characteristic conforms, apart from failing."""
    points = [measurement.reason or UNDECIDED] if measurement.conformance == UNDECIDED else []
    # A basic dimension's lack of a tolerance leaves nothing open. A feature left out gets a line.
    points += (w for w in measurement.unchecked if w not in (measurement.reason, FEATURE_LEFT_OUT))
    if measurement.part is None:
        points.append("it may be of another part of this inspection")
    statuses = {measurement.status, *(reading.status for reading in measurement.readings)}
    if measurement.conformance == INSIDE:
        odd = sorted(s for s in statuses if s and s != "PASS" and not is_failure(s))
        points += (f"the status {status} is not a pass" for status in odd)
    return points


def _joined(between: str, *texts: str | None) -> str:
    return between.join(filter(None, texts))


def _blank_lines(index: Index, evidence: Evidence) -> dict[str, Line]:
    """For each item, its line as long as it is not measured."""
    lines, places = {}, {row["item"]: row for row in ask(index, "items", "item", evidence.items)}
    for item in evidence.items.values():
        row = places.get(item.iri, {})
        lines[item.iri] = Line(
            number=item.designator or "",
            location=", ".join(f"{k} {row[k]}" for k in ("sheet", "zone", "view") if row.get(k)),
            designator=row.get("criticality", ""),
            name=item.name or ("" if item.requirement else item.kind or ""),
            callout=item.requirement.whole_callout if item.requirement else "",
            feature=item.feature or "",
        )
    return lines


def _source(measurement: MeasurementRecord, inspections: dict[str, int]) -> str:
    where = f"id {measurement.id}"
    if len(inspections) == 1:
        return f"{date_text(measurement.time)}, {where}"
    which = f"inspection {inspections[measurement.results]} of {len(inspections)}"
    return f"{date_text(measurement.time)}, {which}: {measurement.file}, {where}"


def _measured_lines(
    measurement: MeasurementRecord, taken: Line, blanks: dict[str, Line]
) -> Iterator[Line]:
    """A lower segment that has a balloon goes under that one."""
    points = open_points(measurement)
    said = {reading.reason for reading in measurement.readings}
    notes = [f"Not checked: {why}" for why in points if why not in said]
    by_balloon: dict[str, list[ReadingRecord]] = {taken.number: []}
    for reading in measurement.readings:
        balloon = reading.requirement and reading.requirement.designator
        by_balloon.setdefault(balloon or taken.number, []).append(reading)
    for number, readings in by_balloon.items():
        others = (blanks[iri] for iri in measurement.also_measures if iri in blanks)
        own = next((line for line in others if line.number == number), taken)
        start = replace(taken, number=number, name=own.name)
        start = replace(start, location=own.location, designator=own.designator)
        lines = [_reading_line(reading, start, bool(points)) for reading in readings]
        first, *rest = lines or [_line_without_reading(measurement, start)]
        if readings and number == taken.number:
            callout = _whole_callout(measurement.item, readings[0].requirement)
            first = replace(first, callout=callout or first.callout)
            if readings[0].status != measurement.status:
                notes = [f"The whole measurement is marked {measurement.status}", *notes]
        yield from [replace(first, notes=(*first.notes, *notes)), *rest]


def _marked(lines: list[Line], contradiction: str | None) -> list[Line]:
    """Mark the lines that a contradiction is about, and spell it out on the first of them."""
    if not contradiction:
        return lines
    places = [at for at, line in enumerate(lines) if line.is_nonconforming] or [0]
    for at in places:
        said = [f"Contradiction: {contradiction}"] if at == places[0] else []
        lines[at] = replace(lines[at], is_contradicted=True, notes=(*said, *lines[at].notes))
    return lines


def _whole_callout(item: ItemRecord | None, held: RequirementRecord | None) -> str:
    """That of the item; but a lower segment's item may be measured with its whole frame."""
    requirement = held if held and held.name is None else item and item.requirement
    return requirement.whole_callout if requirement else ""


def _line_without_reading(measurement: MeasurementRecord, start: Line) -> Line:
    line = replace(start, status=measurement.status or "", conformance=UNDECIDED.upper())
    if measurement.conformance == UNTOLERANCED:
        return replace(line, conformance=UNTOLERANCED, notes=(measurement.reason or "",))
    return line


def _reading_line(reading: ReadingRecord, start: Line, has_open_points: bool) -> Line:
    conformance = reading.conformance
    if conformance in (OUTSIDE, UNDECIDED):
        conformance = conformance.upper()
    elif has_open_points:
        conformance = PARTLY_CHECKED
    limits = _limits_text(reading.limits)
    if reading.bonus:
        limits += f" (bonus {reading.bonus} included)"
    reason = reading.reason
    if reason and reading.conformance == UNDECIDED:
        reason = f"Undecided: {reason}"
    return replace(
        start,
        callout=reading.requirement.callout if reading.requirement else start.callout,
        label=_label(reading),
        value=_joined(" ", reading.value, reading.unit) if reading.value else "",
        limits=limits,
        status=reading.status or "",
        conformance=conformance,
        notes=(reason,) if reason else (),
    )


def _limits_text(limits: Limits) -> str:
    if limits.lower and limits.upper:
        return _joined(" ", limits.lower, "to", limits.upper, limits.unit)
    if limits.lower or limits.upper:
        return _joined(" ", "≥" if limits.lower else "≤", limits.lower or limits.upper, limits.unit)
    return ""


def _label(reading: ReadingRecord) -> str:
    steps = reading.path.split("/")
    segment = segment_name(steps[0])
    steps = steps[1:] if segment else steps
    role = table("readings")["measurement"]["readings"].get(steps[0]) if steps else None
    if role in _LABELS:
        words = [_LABELS[role], *filter(str.isdecimal, steps)]
    else:
        words = [re.sub(r"\B(?=[A-Z])", " ", s.removesuffix("Value")).lower() for s in steps]
    further = segment or (reading.requirement and reading.requirement.name)
    return _joined(", ", further or None, _joined(" ", *words))
