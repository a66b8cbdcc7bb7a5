"""What the store holds on one part: its inspections, its measurements, and what was left out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import pyoxigraph as ox

from qifkg.inspections.requirement_comparison import Limits
from qifkg.linking.genealogy import REMOVED
from qifkg.linking.retests import are_two_characteristics
from qifkg.name_keys import folded
from qifkg.natural_sort import numbers_padded
from qifkg.query.assemblies import Relative, components_of
from qifkg.query.declared_facts import declared_for
from qifkg.query.inspection_copies import Row, moment
from qifkg.query.model_records import (
    ItemRecord,
    MeasurementRecord,
    RequirementRecord,
    item_record,
    read_items,
    read_measurements,
    read_requirements,
)
from qifkg.query.part_histories import OpenFailure, corrections, open_failures, renumberings
from qifkg.query.rows import rows_about
from qifkg.reports.first_article.inspected_part import Subject
from qifkg.store.index.queryable import Index

_KINDS = {"linearUnit": "lengths", "angularUnit": "angles"}


@dataclass(frozen=True)
class Stated:
    """The status that a file gives to an inspection or to the part."""

    iri: str
    file: str
    status: str | None
    time: datetime | None
    #: Whether it is that of an inspection which covers other parts too.
    is_shared: bool
    #: The groups of characteristics that it marks as failed; and as neither that nor passed.
    failed_groups: list[str]
    open_groups: list[str]


@dataclass(frozen=True)
class Evidence:
    #: Earliest first, as are the measurements.
    inspections: list[Stated]
    part_statuses: list[Stated]
    measurements: list[MeasurementRecord]
    #: Every item that is measured or due, by IRI. A nominal with no item stands in for one.
    items: dict[str, ItemRecord]
    unmeasured: list[ItemRecord]
    #: Lower segments that have a balloon, but neither an item nor a reading; each with its frame.
    unmeasured_segments: list[tuple[ItemRecord, RequirementRecord]]
    #: Features that no measurement of their item names, each with that item.
    unmeasured_features: list[tuple[ItemRecord, str]]
    #: Nominals of the design that the plan leaves out. With no plan they are among `unmeasured`.
    unplanned: list[ItemRecord]
    #: The QPIds of cited plans that are not in the store.
    lost_plans: list[str]
    files_without_units: list[str]
    files_with_units: list[str]
    #: Each file whose declared units leave out `lengths` or `angles`, with that word.
    undeclared_kinds: list[tuple[str, str]]
    #: By file, what a user declared for it.
    declared: dict[str, list[str]]
    #: The names of the records' products, if they differ and a part number was declared.
    merged_products: list[str]
    #: What is built into the part, at any depth, each with its open failures.
    components: list[tuple[Relative, list[OpenFailure]]]
    #: A sentence on each doubt about the part's identity; on each correction.
    conflicts: tuple[str, ...]
    corrections: list[str]
    #: The files whose results also list an empty component, and are taken to be of this part.
    attributed: list[str]


def ask(index: Index, query: str, variable: str, iris: Iterable[str]) -> list[Row]:
    """The rows of a query in `queries/first_article/` about these nodes."""
    nodes = map(ox.NamedNode, sorted(set(iris)))
    return list(rows_about(index, f"first_article/{query}", variable, nodes))


def gather(index: Index, subject: Subject) -> Evidence:
    """Read all that the forms say of a part's inspections. Nothing is judged here."""
    inspections = _stated(index, subject.results, subject)
    place = {inspection.iri: at for at, inspection in enumerate(inspections)}
    measurements = [
        each
        for each in read_measurements(index, "results", subject.results)
        if each.part is None or each.part in subject.actual_parts
    ]
    measurements.sort(key=lambda m: (_when(m.time), place[m.results], numbers_padded(m.id or "")))
    planned = ask(index, "planned-items", "results", subject.results)
    measured = {iri for each in measurements for iri in (each.item_iri, *each.also_measures)}
    items = {each.item.iri: each.item for each in measurements if each.item}
    due = measured | {row["item"] for row in planned if "item" in row}
    items |= read_items(index, due - items.keys())
    left_out, has_plan = _without_items(index, subject, items), any("plan" in r for r in planned)
    if not has_plan:
        items |= left_out
    units = ask(index, "units", "subject", [*(each.results for each in measurements), *items])
    sources = [*subject.results, *subject.actual_parts]
    part = subject.part
    inside = [each for each in components_of(index, [part])[part.iri] if each.state != REMOVED]
    failures = open_failures(index, (each.part for each in inside))
    attributed = ask(index, "attributed", "results", subject.results)
    return Evidence(
        inspections=inspections,
        part_statuses=_stated(index, subject.actual_parts, subject),
        measurements=measurements,
        items=items,
        unmeasured=list(_unmeasured(items, measured)),
        unmeasured_segments=_unmeasured_segments(index, list(items.values()), measurements),
        unmeasured_features=list(_unmeasured_features(measurements)),
        unplanned=list(left_out.values()) if has_plan else [],
        lost_plans=sorted(
            {row["lost"].removeprefix("urn:uuid:") for row in planned if "lost" in row}
        ),
        files_without_units=sorted({row["file"] for row in units if row["hasUnits"] != "true"}),
        files_with_units=sorted({row["file"] for row in units if row["hasUnits"] == "true"}),
        undeclared_kinds=sorted(
            {(row["file"], _KINDS[row["lacks"]]) for row in units if row.get("lacks") in _KINDS}
        ),
        declared=declared_for(index, (iri.partition("#")[0] for iri in sources)),
        merged_products=_merged_products(index, subject),
        components=[(each, failures.get(each.part.iri, [])) for each in inside],
        conflicts=part.conflicts,
        corrections=[*corrections(index, part), *renumberings(index, subject.serial)],
        attributed=sorted({subject.results[row["results"]] for row in attributed}),
    )


def _merged_products(index: Index, subject: Subject) -> list[str]:
    found = ask(index, "products", "subject", subject.actual_parts)
    # A product with no name of its own is called by its number.
    called = (row["name"] for row in found if row.get("name") not in (None, row.get("number")))
    names = list({folded(name): name for name in sorted(called)}.values())
    return names if names[1:] and any("declared" in row for row in found) else []


def date_text(time: datetime | None) -> str:
    """A time to the minute, in the zone in which it was written."""
    return f"{time:%Y-%m-%d %H:%M} {time.tzname() or ''}".rstrip() if time else "undated"


def _when(time: datetime | None) -> datetime:
    """For sorting: a time with no zone counts as UTC, and no time comes last."""
    time = time or datetime.max
    return time if time.tzinfo else time.replace(tzinfo=UTC)


def _stated(index: Index, iris: Iterable[str], subject: Subject) -> list[Stated]:
    found = defaultdict(list)
    for row in ask(index, "statuses", "subject", iris):
        found[row["subject"]].append(row)
    stated = (
        Stated(
            iri,
            own[0]["file"],
            own[0].get("status"),
            moment(own[0].get("time")),
            any(row["part"] not in subject.actual_parts for row in own if "part" in row),
            sorted({row["failedGroup"] for row in own if "failedGroup" in row}),
            sorted({row["openGroup"] for row in own if "openGroup" in row}),
        )
        for iri, own in found.items()
    )
    return sorted(stated, key=lambda each: (_when(each.time), each.file, numbers_padded(each.iri)))


def _without_items(
    index: Index, subject: Subject, items: dict[str, ItemRecord]
) -> dict[str, ItemRecord]:
    """The characteristics of the part's design that no plan or inspection has taken up."""
    found = ask(index, "nominals", "subject", [*subject.actual_parts, *items])
    taken = {row["identity"] for row in found if row["subject"] in items}
    covered = {row["nominal"] for row in found if row["identity"] in taken}
    left = {row["nominal"]: row for row in found if row["nominal"] not in covered}
    # A plan may restate a nominal with no UUID. It is then known by its balloon, else its name.
    homes = defaultdict(list)
    for row in found:
        if row["subject"] in items and "document" in row:
            called = row.get("designator") or row.get("name")
            homes[row.get("kind"), called].append((row["document"], items[row["subject"]]))
    stand_ins = {}
    for iri, requirement in sorted(read_requirements(index, left).items()):
        own = item_record(iri, left[iri], requirement)
        called = own.designator or own.name
        others = (item for home, item in homes[own.kind, called] if called and home != own.document)
        if all(are_two_characteristics(_traits(own), _traits(other)) for other in others):
            stand_ins[iri] = own
    return stand_ins


def _traits(item: ItemRecord) -> tuple[str | None, Limits]:
    limits = item.requirement.limits if item.requirement else None
    return item.name, Limits(limits.lower_si, limits.upper_si) if limits else Limits()


def _marks(item: ItemRecord) -> list[object]:
    """What an item shares with its copy in another document: its identity, or all that it says."""
    callout = item.requirement and item.requirement.whole_callout
    said = (item.designator, item.name, item.feature, callout)
    return [item.identity, said] if item.designator or item.name else [item.identity]


def _unmeasured(items: dict[str, ItemRecord], measured: set[str]) -> Iterator[ItemRecord]:
    """An item is left out if its copy in another document is measured, or is listed already."""
    homes: dict[object, set[str]] = defaultdict(set)
    for iri in sorted(items, key=lambda iri: (iri not in measured, numbers_padded(iri))):
        item = items[iri]
        if iri not in measured:
            if any(homes[mark] - {item.document} for mark in _marks(item)):
                continue
            yield item
        for mark in _marks(item):
            homes[mark].add(item.document)


def _unmeasured_features(
    measurements: Sequence[MeasurementRecord],
) -> Iterator[tuple[ItemRecord, str]]:
    """What one file leaves out, another may measure."""
    items: dict[object, ItemRecord] = {}
    left: dict[object, dict[object, set[str]]] = defaultdict(lambda: defaultdict(set))
    for each in measurements:
        if each.item:
            key = _marks(each.item)[-1]
            items.setdefault(key, each.item)
            left[key][each.document, each.item_iri, each.part].update(each.unmeasured_features)
    for key, item in items.items():
        yield from ((item, name) for name in sorted(set.intersection(*left[key].values())))


def _unmeasured_segments(
    index: Index, items: Sequence[ItemRecord], measurements: Sequence[MeasurementRecord]
) -> list[tuple[ItemRecord, RequirementRecord]]:
    frames = {iri: item for item in items if item.requirement for iri in item.requirement.further}
    readings = (reading for each in measurements for reading in each.readings)
    held = [*(item.requirement for item in items), *(each.requirement for each in readings)]
    shown = {(each.designator, each.callout) for each in held if each}
    left = {
        (each.designator, each.callout): (frames[iri], each)
        for iri, each in sorted(read_requirements(index, frames).items())
        if each.designator and each.designator != frames[iri].designator
    }
    return [pair for key, pair in left.items() if key not in shown]
