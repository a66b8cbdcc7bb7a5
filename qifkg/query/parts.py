"""The parts in a store, each with its records, its inspections, and first and latest disposition.

The rules are the patterns in `queries/patterns/`, which library queries and audit rules share.
A few parts are looked up in the graph; all of them are read from the tables.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import pyoxigraph as ox

from qifkg.inspections.part_verdicts import FAIL, PASS, UNKNOWN
from qifkg.inspections.verdicts import is_failure
from qifkg.name_keys import folded, meant, tidied
from qifkg.natural_sort import numbers_padded
from qifkg.query.inspection_copies import Row, moment
from qifkg.query.narrowed_sql import narrowed_rows
from qifkg.query.rows import rows_about
from qifkg.store.index.queryable import Index

_NEVER = datetime.max.replace(tzinfo=UTC)


@dataclass(frozen=True)
class PartInspection:
    """What one results element found of one part."""

    results: str
    #: What the copies of an inspection share.
    inspection: str
    #: Whether these results are the copy that counts.
    counts: bool
    #: Equal for copies that say the same.
    digest: str | None
    record: str
    file: str
    plant: str | None
    time: datetime | None
    #: PASS, FAIL or REWORK; any other status is no verdict.
    verdict: str
    #: Whether something failed here that had not passed before; with no verdict, perhaps.
    failed_first: bool
    #: Whether something failed here that has not passed since.
    failure_stands: bool

    @property
    def has_verdict(self) -> bool:
        return self.verdict == PASS or is_failure(self.verdict)


@dataclass(frozen=True)
class Part:
    """One physical part: the records of one product and serial number."""

    iri: str
    serial: str | None
    #: Equal for parts of one product; None where no record names one.
    product_key: str | None
    name: str | None
    model: str | None
    revisions: tuple[str, ...]
    #: The names, model numbers and UUIDs that its records give its product.
    product_names: frozenset[str]
    lots: tuple[str, ...]
    #: The IRIs of its actual components; or of results that name no part.
    records: tuple[str, ...]
    files: tuple[str, ...]
    #: In order of time, with those that have none at the end. Copies are among them.
    inspections: tuple[PartInspection, ...]
    #: Its records' own statuses, which count only where it has no inspection.
    statuses: frozenset[str]

    @property
    def first_disposition(self) -> str | None:
        """FAIL or REWORK if a characteristic failed the first time that it was measured."""
        return self._disposition([each for each in self.inspections if each.failed_first])

    @property
    def latest_disposition(self) -> str | None:
        """FAIL or REWORK if a failure was not cleared by a later pass of its characteristic."""
        return self._disposition([each for each in self.inspections if each.failure_stands])

    @property
    def plant(self) -> str | None:
        """Where it first got a verdict, of the inspections that name a plant."""
        judged = [each for each in self.inspections if each.has_verdict] or self.inspections
        visits = [((e.time or _NEVER).replace(microsecond=0), e.plant) for e in judged if e.plant]
        return min(visits)[1] if visits else None

    def _disposition(self, failed: Sequence[PartInspection]) -> str | None:
        if failed:
            certain = sorted(each.verdict for each in failed if each.has_verdict)
            # A failure that may be another part's leaves this one open.
            return FAIL if FAIL in certain else next(iter(certain), UNKNOWN)
        if any(each.has_verdict for each in self.inspections):
            return PASS
        if self.inspections:
            return self.inspections[-1].verdict
        return min(self.statuses, key=lambda s: (not is_failure(s), s != PASS, s), default=None)


def read_parts(index: Index, documents: Collection[str] | None = None) -> list[Part]:
    """Every part in the store, by product and serial number.

    With `documents`, only a part whose records and results are all in them is sure to be whole.
    """
    return _parts(
        narrowed_rows(index.tables, "parts/records", documents),
        narrowed_rows(index.tables, "parts/verdicts", documents),
    )


def parts_of(index: Index, records: Iterable[str]) -> dict[str, Part]:
    """By the IRI of each actual component (or of results that name none), its whole part."""
    wanted = set(records)
    near = rows_about(index, "parts/namesakes", "given", map(ox.NamedNode, sorted(wanted)))
    parts = _about(index, near, wanted)
    return {record: part for part in parts for record in part.records if record in wanted}


def parts_with_serial(index: Index, serial: str) -> list[Part]:
    """The parts that have a serial number as it is typed; if none, in any case and spacing."""
    found = _about(
        index, rows_about(index, "parts/with-serial", "key", [ox.Literal(folded(serial))])
    )
    serials = meant(serial, (part.serial or "" for part in found))
    return [part for part in found if part.serial in serials]


def parts_in_files(index: Index, names: Iterable[str]) -> list[Part]:
    """The parts that the results in the files of these names are about."""
    found = rows_about(index, "parts/in-file", "name", map(ox.Literal, names))
    whole = parts_of(index, (row["record"] for row in found))
    return list({part.iri: part for part in whole.values()}.values())


def part_iris(index: Index, records: Iterable[str]) -> dict[str, str]:
    """By the IRI of each actual component, the one that all records of its part share."""
    found = rows_about(index, "parts/identities", "given", map(ox.NamedNode, sorted(set(records))))
    return {row["record"]: row["physicalPart"] for row in found}


def _about(index: Index, found: Iterable[Row], wanted: Iterable[str] = ()) -> list[Part]:
    nodes = [ox.NamedNode(iri) for iri in sorted({row["record"] for row in found})]
    return _parts(
        rows_about(index, "parts/records", "given", nodes),
        rows_about(index, "parts/verdicts", "given", nodes),
        frozenset(wanted),
    )


def _parts(
    records: Iterable[Row], verdicts: Iterable[Row], wanted: frozenset[str] = frozenset()
) -> list[Part]:
    by_part, by_record = defaultdict(list), defaultdict(list)
    for row in records:
        by_part[row["physicalPart"]].append(row)
    for row in verdicts:
        by_record[row["record"]].append(row)
    parts = [
        _part(iri, found, [row for each in _values(found, "record") for row in by_record[each]])
        for iri, found in by_part.items()
    ]
    # With no serial number, only the inspection says that two copies are of one part.
    parts = [
        part
        for part in parts
        if part.serial
        or not part.inspections
        or part.iri in wanted
        or any(each.counts for each in part.inspections)
    ]
    return sorted(
        parts, key=lambda p: (p.name or "", numbers_padded(p.serial or ""), p.files, p.iri)
    )


def _values(found: Iterable[Row], *columns: str) -> tuple[str, ...]:
    return tuple(sorted({row[name] for row in found for name in columns if row.get(name)}))


def _part(iri: str, records: list[Row], verdicts: list[Row]) -> Part:
    fullest = [row for row in records if row["ownPart"] == iri] or records
    uuids = (name for name in _values(records, "identity") if name.startswith("urn:uuid:"))
    by_results = defaultdict(list)
    for row in sorted(verdicts, key=_order):
        by_results[row["results"], row["record"]].append(row)
    return Part(
        iri=iri,
        serial=tidied(fullest[0].get("serial", "")) or None,
        product_key=fullest[0].get("productKey"),
        name=max(_values(fullest, "name"), default=None),
        model=max(_values(fullest, "model"), default=None),
        revisions=_values(records, "revision"),
        product_names=frozenset(
            [*_values(records, "name", "model"), *(u.removeprefix("urn:uuid:") for u in uuids)]
        ),
        lots=_values(records, "lot"),
        records=_values(records, "record"),
        files=_values([*records, *verdicts], "file"),
        inspections=tuple(map(_inspection, by_results.values())),
        statuses=frozenset(_values(records, "status")),
    )


def _order(row: Row) -> tuple[datetime, str, int, str]:
    return moment(row.get("when")) or _NEVER, row["file"], int(row["place"]), row["record"]


def _inspection(found: list[Row]) -> PartInspection:
    row = found[0]
    return PartInspection(
        results=row["results"],
        inspection=row["inspection"],
        counts=row["counts"] == "true",
        digest=row.get("digest"),
        record=row["record"],
        file=row["file"],
        plant=row.get("plant"),
        time=moment(row.get("when")),
        verdict=row["verdict"],
        failed_first=any(each["atFirst"] == "true" for each in found),
        failure_stands=any(each["stands"] == "true" for each in found),
    )
