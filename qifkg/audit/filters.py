"""What the filters of `audit`, `stats` and `export` let through."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, replace

from qifkg.audit.scope import (
    Scope,
    fits_product,
    outside_period,
    results_in_period,
    select,
    select_parts,
    settled,
)
from qifkg.errors import UnknownKeyError
from qifkg.linking.parts import Part
from qifkg.name_keys import folded
from qifkg.plain_text import plural
from qifkg.query.inspection_copies import ActualPart, Inspection, read_inspections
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
    #: By reason, how many inspections could not be placed.
    doubts: Mapping[str, int]
    #: The parts of batches that are not in the period, as a `Selection` has them.
    outside: Sequence[str] = ()

    @property
    def notes(self) -> list[str]:
        """The doubts in words."""
        return [f"{plural(n, 'inspection')} {why}" for why, n in sorted(self.doubts.items())]

    def selection(self, aliases: Aliases) -> Selection:
        """The values that statistics are to be made of."""
        if self.scope == Scope():
            return Selection(aliases)
        by_part = self.scope.part is not None or self.scope.serial is not None
        records = [record for part in self.parts for record in part.records] if by_part else None
        results = [each.copies[0] for each in self.inspections]
        return Selection(aliases, results, records, outside=self.outside)


def filtered_by(index: Index, scope: Scope, aliases: Aliases) -> Filtered:
    """Raises UnknownKeyError for a name that no inspection has."""
    if serial := scope.serial or scope.part:
        found = index.tables.rows("audit/report/serial", {"key": folded(serial)})
        near = {row["document"] for row in found}
        # Only the whole store can say that a name is unknown, and what may have been meant.
        with suppress(UnknownKeyError):
            if near and (scope.serial or not _is_product(index, serial)):
                return _among(index, scope, aliases, near)
    return _among(index, scope, aliases, None)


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
    meant = settled(scope, stored, aliases)
    inspections, doubts = select(stored, meant, results_in_period(index, meant))
    outside = outside_period(parts, meant)
    chosen = select_parts(parts, inspections, meant, outside)
    return Filtered(meant, inspections, chosen, doubts, [" ".join(pair) for pair in outside])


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
