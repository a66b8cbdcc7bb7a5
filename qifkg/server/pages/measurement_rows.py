"""The lines that a page shows of a measurement: one for each reading."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from qifkg.inspections.zones import OUTSIDE, UNDECIDED
from qifkg.query.model_records import MeasurementRecord, ReadingRecord, RequirementRecord
from qifkg.server.pages.gauge import Gauge, gauge, number
from qifkg.server.pages.page_wording import words
from qifkg.statistics.display_unit import Unit

#: Readings in one row of a table. A profile may have thousands.
_LISTED = 8


@dataclass(frozen=True)
class Line:
    reading: ReadingRecord
    #: Such as `max` or `second segment`; empty for the measurement's own value.
    label: str
    gauge: Gauge | None
    #: The value in the unit of the drawing, if that is another.
    converted: float | None


@dataclass(frozen=True)
class MeasurementRow:
    record: MeasurementRecord
    lines: list[Line]

    @property
    def unlisted(self) -> int:
        return len(self.record.readings) - len(self.lines)


def row_of(record: MeasurementRecord) -> MeasurementRow:
    """Of many readings, only the first few of `gravest_first`."""
    readings = record.readings
    shown = readings if len(readings) <= _LISTED else gravest_first(readings)[:_LISTED]
    return MeasurementRow(record, list(map(line_of, shown)))


def gravest_first(readings: Iterable[ReadingRecord]) -> list[ReadingRecord]:
    """Those outside, then those undecided, then the rest; each in the order of the file."""
    return sorted(readings, key=lambda each: {OUTSIDE: 0, UNDECIDED: 1}.get(each.conformance, 2))


def line_of(reading: ReadingRecord) -> Line:
    """A reading with its label and picture."""
    requirement, converted = reading.requirement, None
    if requirement and requirement.factor and reading.value_si is not None:
        unit = _unit_of(requirement, requirement.factor)
        converted = unit.of(reading.value_si) if unit.name not in (None, reading.unit) else None
    return Line(reading, _label(reading), gauge(reading), converted)


def _label(reading: ReadingRecord) -> str:
    label = " ".join(words(step) for step in reading.path.split("/") if step != "Value")
    label = re.sub(r"composite segment \w+( measurement)?", "segment", label)
    label = re.sub(r"point deviations (\d+) deviation", r"point \1", label)
    label = label.removesuffix(" deviation").removesuffix(" value")
    requirement = reading.requirement
    if requirement and requirement.designator:
        return f"{label} ({requirement.designator})".strip()
    return label or (requirement and requirement.name) or ""


def _unit_of(requirement: RequirementRecord, factor: float) -> Unit:
    """Only a temperature has an offset; it is what the factor leaves unexplained."""
    limits = requirement.limits
    pairs = (
        (requirement.target_si, number(requirement.target)),
        (limits.lower_si, number(limits.lower)),
        (limits.upper_si, number(limits.upper)),
    )
    offsets = (si / factor - text for si, text in pairs if si is not None and text is not None)
    return Unit(limits.unit, factor, round(next(offsets, 0.0), 6))
