"""What single documents say, as far as linking goes by it. `fact_reader.py` fills these in."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime

from qifkg.inspections.part_verdicts import PASS
from qifkg.inspections.requirement_comparison import Limits
from qifkg.inspections.verdicts import is_failure


@dataclass(frozen=True, slots=True)
class Span:
    """Between which moments, in UTC, something was measured. Either may be unknown."""

    first: datetime | None = None
    last: datetime | None = None

    def is_before(self, other: "Span") -> bool:
        return bool(self.last and other.first and self.last < other.first)


@dataclass(eq=False, slots=True)
class File:
    """A document."""

    iri: str
    name: str
    qpid: str | None
    time: datetime | None
    earlier_versions: tuple[str, ...]
    records: list["Record"] = field(default_factory=list)
    results: list["Results"] = field(default_factory=list)

    @property
    def verdicts(self) -> list["Verdict"]:
        return [verdict for each in self.results for verdict in each.verdicts]


@dataclass(eq=False, slots=True)
class Record:
    """An actual component; or results that name none."""

    iri: str
    file: File
    #: The key of the records that are linked together with this one.
    group: str
    own_part: str
    known_by: tuple[str, ...]
    serial: str | None
    status: str | None
    lot: str | None
    product_key: str | None
    name: str | None
    model: str | None
    uuid: str | None
    revision: str | None
    has_declared_number: bool
    place: str | None
    #: The records of the assemblies that it is in, or may be.
    assemblies: list["Record"] = field(default_factory=list)
    is_surely_placed: bool = False
    components: list["Record"] = field(default_factory=list)
    verdicts: list["Verdict"] = field(default_factory=list)

    @property
    def assembly(self) -> "Record | None":
        return self.assemblies[0] if self.is_surely_placed else None

    def outwards(self) -> Iterator["Record"]:
        """The assemblies that it is surely in, the nearest first."""
        around = self.assembly
        while around:
            yield around
            around = around.assembly

    def span(self) -> Span:
        """When it was inspected; else when its assembly was; else when anything in its file was."""
        own = (
            [v for v in e.verdicts if v.results.file is self.file] for e in (self, *self.outwards())
        )
        return spanning(v.span for v in next(filter(None, own), None) or self.file.verdicts)


@dataclass(eq=False, slots=True)
class Results:
    iri: str
    file: File
    #: Its QPId, which its copies share; else its own IRI.
    inspection: str
    copy_rank: str
    digest: str | None
    plant: str | None
    #: Each as it is written, and in UTC.
    start: tuple[str, datetime] | None
    end: tuple[str, datetime] | None
    supplier: str | None
    order: str | None
    verdicts: list["Verdict"] = field(default_factory=list)
    #: By the IRI of the record that they name. They are read only where something depends on them.
    measurements: dict[str | None, list["Measurement"]] = field(
        default_factory=lambda: defaultdict(list)
    )


@dataclass(eq=False, slots=True)
class Verdict:
    """What one results element found of one part."""

    iri: str
    results: Results
    record: Record
    verdict: str
    time: tuple[str, datetime] | None
    #: The place of the results in their file.
    place: int
    #: The IRIs of the failed measurements that are or may be the part's; with none, its own.
    failed: tuple[str, ...]
    span: Span
    #: The keys of the devices, people and so on that it names. Only a correction needs them.
    resources: frozenset[str] = frozenset()

    @property
    def is_decided(self) -> bool:
        return self.verdict == PASS or is_failure(self.verdict)

    @property
    def measurements(self) -> list["Measurement"]:
        """Those that are surely the part's."""
        is_nameless = self.record.iri == self.results.iri
        taken = self.results.measurements
        return [m for own in taken.values() for m in own] if is_nameless else taken[self.record.iri]

    @property
    def is_of_component(self) -> bool:
        """Whether the results are those of an assembly that holds the part."""
        return any(
            other.results is self.results
            for around in self.record.outwards()
            for other in around.verdicts
        )

    @property
    def supplier(self) -> str | None:
        return None if self.is_of_component else self.results.supplier

    @property
    def order(self) -> str | None:
        return None if self.is_of_component else self.results.order


@dataclass(frozen=True, slots=True)
class Item:
    iri: str
    characteristic: str | None = None
    #: The kind, and the designator or else the name.
    label: str | None = None
    sibling: str | None = None
    name: str | None = None
    designator: str | None = None
    kind: str | None = None
    limits: Limits = field(default_factory=Limits)
    callout: str | None = None
    #: Whether its limits are all that it demands of one number.
    is_plain: bool = False
    #: Whether no other item of its file has its UUID; and whether one has its label and its name.
    has_own_uuid: bool = False
    has_namesake: bool = False

    @property
    def has_uuid(self) -> bool:
        return (self.characteristic or "").startswith("urn:")

    @property
    def called(self) -> str:
        balloon = f" ({self.designator})" if self.designator not in (None, self.name) else ""
        return (self.name or self.kind or "a characteristic") + balloon


@dataclass(frozen=True, slots=True)
class Reading:
    """A number and the limits that it was held against, with any bonus, in SI units."""

    value: float | None
    lower: float | None
    upper: float | None
    has_bonus: bool = False


@dataclass(eq=False, slots=True)
class Measurement:
    iri: str
    item: Item
    #: Its own item, then those of lower segments that it measures too.
    items: tuple[Item, ...]
    feature: str | None
    status: str | None
    has_failure: bool
    is_skipped: bool
    is_outside: bool
    #: Its value or readings, as written.
    shown: str
    nonconformance: str | None
    #: Only where it has time stamps of its own.
    span: Span | None
    #: Those of its main requirement.
    readings: tuple[Reading, ...]
    #: The paths of all its readings, such as `MaxValue`; and of those that failed or are outside.
    paths: frozenset[str]
    failed_paths: frozenset[str]


def spanning(spans: Iterable[Span]) -> Span:
    """From the first to the last of them all. An end that one of them lacks is unknown."""
    found = list(spans)
    firsts, lasts = [s.first for s in found if s.first], [s.last for s in found if s.last]
    return Span(
        min(firsts) if found and len(firsts) == len(found) else None,
        max(lasts) if found and len(lasts) == len(found) else None,
    )
