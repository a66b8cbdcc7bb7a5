"""What the generator wrote, as plain values against which tests can hold the product's answers.

Paths start with the folder given to `write_archive`. QPIds and UUIDs are in lower case. What a
planted fault left out of a file is None here too.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple


@dataclass(frozen=True)
class File:
    path: Path
    qpid: str


@dataclass(frozen=True)
class Plan(File):
    revision: str
    instance_qpid: str
    created: datetime


@dataclass(frozen=True)
class Limits:
    """Absolute limits without bonus, in the characteristic's unit; None where there is none."""

    lower: Decimal | None = None
    upper: Decimal | None = None


@dataclass(frozen=True)
class Characteristic:
    designator: str
    uuid: str
    name: str
    kind: str  # as in QIF's element names: "Diameter", "Position"
    unit: str | None
    features: tuple[str, ...]
    datums: tuple[str, ...]
    limits: Mapping[str, Limits]  # by the plan revisions that hold it


@dataclass(frozen=True, slots=True)
class Measurement:
    designator: str
    value: str  # as written
    unit: str | None
    status: str
    bonus: str | None
    nonconformance: str | None
    id: int


@dataclass(frozen=True)
class Inspection(File):
    instance_qpid: str
    serial: str | None
    lot: str
    plant: str | None
    revision: str | None
    time: datetime | None  # the start
    device: str | None  # its serial number
    machines: tuple[str, ...]  # in the order of the process steps
    operator: str
    program: str
    status: str
    partial: bool
    measurements: tuple[Measurement, ...]


@dataclass(frozen=True)
class StudyStatistics:
    """The true statistics of one characteristic in mm. Spread needs at least two values."""

    designator: str
    count: int
    average: Decimal
    minimum: Decimal
    maximum: Decimal
    standard_deviation: Decimal | None
    pp: Decimal | None
    ppk: Decimal | None


@dataclass(frozen=True)
class Study(File):
    instance_qpid: str
    inspections: tuple[Inspection, ...]
    summaries: tuple[StudyStatistics, ...]


@dataclass(frozen=True)
class AsBuilt(File):
    serial: str  # of the actual assembly
    parents: Mapping[str, str]  # each component's serial number to that of its assembly
    parts: tuple[str, ...]  # those of the components that have an inspection


class Planted(NamedTuple):
    rule: str
    file: str  # base name
    id: int | None


@dataclass(frozen=True)
class Archive:
    folder: Path
    files: tuple[File, ...]  # every document
    design: File
    rules: File
    resources: File
    plans: tuple[Plan, ...]
    study: Study
    as_built: AsBuilt
    inspections: tuple[Inspection, ...]  # in order of time
    characteristics: tuple[Characteristic, ...]
    part_number: str
    part_uuid: str
    trace_serial: str  # a part that failed and is in the study
    planted: tuple[Planted, ...]
