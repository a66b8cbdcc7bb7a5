"""What the filters of `audit`, `stats` and `export` let through."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, replace

from qifkg.audit.scope import (
    Scope,
    fits_product,
    fits_scope,
    outside_period,
    results_in_period,
    select,
    select_parts,
    settled,
)
from qifkg.errors import UnknownKeyError
from qifkg.linking.physical_parts import Part
from qifkg.name_keys import folded, stated
from qifkg.plain_text import plural
from qifkg.query.inspection_copies import ActualPart, Inspection, read_inspections
from qifkg.query.name_hints import some_of
from qifkg.query.parts import read_parts
from qifkg.query.plant_aliases import Aliases
from qifkg.statistics.selected_values import Selection
from qifkg.store.index.queryable import Index
from qifkg.tables.narrowed_sql import narrowed_rows


@dataclass(frozen=True)
class Filtered:
    """What a scope lets through."""

    #: With its keys as the store has them.
    scope: Scope
    inspections: Sequence[Inspection]
    parts: Sequence[Part]
    #: By reason, how many inspections could not be placed or are replaced.
    doubts: Mapping[str, int]
    #: The parts of batches that are not in the period, as a `Selection` has them.
    outside: Sequence[str] = ()
    #: The parts that fitted the scope until a later issue corrected their records.
    corrected: Sequence[Part] = ()
    #: How many inspections were taken to be of the one part that they identify.
    attributed: int = 0

    @property
    def notes(self) -> list[str]:
        """What was left out or assumed, in words."""
        found = [f"{plural(n, 'inspection')} {why}" for why, n in sorted(self.doubts.items())]
        if self.attributed:
            found.append(
                f"the measurements of {plural(self.attributed, 'inspection')} are attributed to "
                "the one part with a serial number; the other component has nothing of its own"
            )
        if self.corrected:
            serials = sorted({part.serial for part in self.corrected if part.serial})
            now = f" (now {some_of(serials)})" if serials else ""
            found.append(
                f"{plural(len(self.corrected), 'part')}{now} left out, as a later issue corrects "
                "the name that you asked for; `qifkg audit` says what changed"
            )
        return found

    @property
    def records(self) -> list[str] | None:
        """The records of its parts; None if it takes every part of its inspections."""
        if self.scope.part is None and not self.scope.singles_out_parts:
            return None
        return [iri for part in self.parts for iri in (*part.records, *part.replaced_records)]

    def selection(self, aliases: Aliases) -> Selection:
        """The values that statistics are to be made of."""
        if self.scope == Scope():
            return Selection(aliases)
        results = [each.copies[0] for each in self.inspections]
        return Selection(aliases, results, self.records, outside=self.outside)


def filtered_by(index: Index, scope: Scope, aliases: Aliases) -> Filtered:
    """Raises UnknownKeyError for a name that no inspection or part has."""
    if serial := scope.serial or scope.part:
        found = index.tables.rows("audit/report/serial", {"key": folded(serial)})
        near = {row["document"] for row in found}
        # Only the whole store can say that a name is unknown, and what may have been meant.
        with suppress(UnknownKeyError):
            if near and (scope.serial or not _is_product(index, serial)):
                return _among(index, scope, aliases, near)
    return _among(index, scope, aliases, None)


def notes_on_all(index: Index) -> list[str]:
    """The notes of the whole store, without the cost of reading every inspection."""
    return _with_counts(index, Filtered(Scope(), (), (), {})).notes


def _with_counts(index: Index, filtered: Filtered) -> Filtered:
    is_filtered = filtered.scope != Scope()
    parameters = {
        "filtered": is_filtered,
        "parts": [part.iri for part in filtered.parts if is_filtered],
        "results": [copy for each in filtered.inspections if is_filtered for copy in each.copies],
    }
    [row] = index.tables.rows("audit/report/linked-counts", parameters)
    doubts = dict(filtered.doubts)
    if row["replaced"]:
        doubts["left out, as replaced by a later issue"] = row["replaced"]
    return replace(filtered, doubts=doubts, attributed=row["attributed"])


def _is_product(index: Index, name: str) -> bool:
    names = (row["name"] for row in index.tables.rows("audit/report/product-names"))
    return bool(fits_product(name, names))


def _among(index: Index, scope: Scope, aliases: Aliases, documents: Set[str] | None) -> Filtered:
    stored, parts = read_inspections(index, aliases, documents), read_parts(index, documents)
    if scope.part is not None:
        found = narrowed_rows(index.tables, "audit/report/products", documents)
        names = {row["document"]: frozenset(row["names"]) for row in found}
        stored = [_with_products(each, _names_near(each.copies, names)) for each in stored]
        parts = [
            part if part.product_names else replace(part, product_names=near)
            for part in parts
            for near in [_names_near(part.records, names)]
        ]
    if scope.start or scope.until:
        stored = _dated_by_parts(stored, parts)
    by_iri = {part.iri: part for part in parts}
    former = list(_as_first_issued(index, by_iri)) if scope != Scope() else []
    meant = settled(scope, stored, [*parts, *former], aliases)
    inspections, doubts = select(stored, parts, meant, results_in_period(index, meant))
    outside = outside_period(parts, meant)
    chosen = select_parts(parts, inspections, meant, outside)
    fitted = sorted({each.iri for each in former if fits_scope(each, meant)})
    corrected = [by_iri[iri] for iri in fitted if not fits_scope(by_iri[iri], meant)]
    left = [" ".join(pair) for pair in outside]
    return _with_counts(index, Filtered(meant, inspections, chosen, doubts, left, corrected))


def _as_first_issued(index: Index, parts: Mapping[str, Part]) -> Iterator[Part]:
    """Each part once for each replaced record of it, with the names that this gave it."""
    corrected = any(part.replaced_records or part.replaced_inspections for part in parts.values())
    for row in index.tables.rows("audit/report/corrected") if corrected else ():
        if part := parts.get(row["part"]):
            yield replace(
                part,
                serial=stated(row.get("serial")),
                lots=_stated(row.get("lot")) or part.lots,
                suppliers=_stated(row.get("supplier")) or part.suppliers,
                orders=_stated(row.get("purchase_order")) or part.orders,
                nonconformances=_stated(*row.get("nonconformances", ())),
            )


def _stated(*names: str | None) -> tuple[str, ...]:
    return tuple(filter(None, map(stated, names)))


def _dated_by_parts(stored: Iterable[Inspection], parts: Iterable[Part]) -> list[Inspection]:
    """Results that have no time are not undated, if the measurements of each part have one."""
    times = defaultdict(list)
    for visit in (visit for part in parts for visit in part.inspections):
        times[visit.results].append(visit.time)
    found = []
    for each in stored:
        own = times[each.copies[0]]
        known = [time for time in own if time]
        is_dated = not each.start and known and len(known) == len(own)
        found.append(replace(each, start=min(known), end=max(known)) if is_dated else each)
    return found


def _names_near(nodes: Iterable[str], names: Mapping[str, frozenset[str]]) -> frozenset[str]:
    return frozenset(name for node in nodes for name in names.get(node.partition("#")[0], ()))


def _with_products(inspection: Inspection, names: frozenset[str]) -> Inspection:
    """A part that names no product is taken for one of those that its file is about."""
    parts = inspection.actual_parts or [ActualPart(None, frozenset())] * bool(names)
    named = (each if each.names else replace(each, names=names) for each in parts)
    return replace(inspection, actual_parts=frozenset(named))
