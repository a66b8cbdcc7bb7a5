"""First-pass and final yield, as the queries `part-yield` and `supplier-yield` give them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from qifkg.inspections.part_verdicts import PASS, UNKNOWN
from qifkg.linking.physical_parts import Part
from qifkg.name_keys import folded
from qifkg.query.plant_aliases import Aliases
from qifkg.statistics.series import plant_order
from qifkg.tables.table_reader import Tables


@dataclass(frozen=True)
class PartYield:
    #: Where the parts first got a verdict.
    plant: str | None
    #: The name of the product.
    part: str | None
    model: str | None
    #: How many parts have a verdict, or are undecided.
    parts: int
    first_pass_yield: float
    final_yield: float
    #: How many count as not passed, at first or in the end, for a failure that names no part.
    undecided: int = 0
    #: How many have no serial number, and so may be other records of parts that have one.
    without_serial: int = 0


@dataclass(frozen=True)
class SupplierYield:
    #: The first of the spellings of its code. None for the parts that have no supplier.
    supplier: str | None
    part: str | None
    model: str | None
    parts: int
    first_pass_yield: float
    final_yield: float
    undecided: int
    #: How many may be several parts, or the same as another.
    in_conflict: int


def part_yields(parts: Iterable[Part], aliases: Aliases) -> list[PartYield]:
    """Each part counts once, however often it was inspected; one with no verdict does not."""
    groups = defaultdict(list)
    for part in parts:
        if part.counts_in_yield:
            groups[part.plant and aliases.plant(part.plant), part.product_key].append(part)
    found = [
        PartYield(plant, *_figures(group), sum(part.serial is None for part in group))
        for (plant, _), group in groups.items()
    ]
    return sorted(found, key=lambda y: (plant_order(y.plant), y.part or "", y.model or ""))


def supplier_yields(tables: Tables, parts: Iterable[Part]) -> list[SupplierYield]:
    """A part counts for each of its suppliers. If no part has one, there are no rows."""
    counted = {part.iri: part for part in parts if part.counts_in_yield}
    if not any(part.suppliers for part in counted.values()):
        return []
    supplies = [part for part in counted.values() if not part.suppliers]
    for row in tables.rows("statistics/supplies"):
        if part := counted.get(row["part"]):
            first, latest = row.get("first_disposition"), row.get("latest_disposition")
            own = replace(part, first_disposition=first, latest_disposition=latest)
            supplies.append(replace(own, suppliers=(row["supplier"],)))
    groups = defaultdict(list)
    for part in supplies:
        groups[folded("".join(part.suppliers)), part.product_key].append(part)
    found = [
        SupplierYield(
            min((code for part in group for code in part.suppliers), default=None),
            *_figures(group),
            sum(bool(part.conflicts) for part in group),
        )
        for group in groups.values()
    ]
    return sorted(found, key=lambda y: (plant_order(y.supplier), y.part or "", y.model or ""))


def _figures(group: Sequence[Part]) -> tuple[str | None, str | None, int, float, float, int]:
    """The fields from `part` to `undecided`."""
    return (
        max((part.name for part in group if part.name), default=None),
        max((part.model for part in group if part.model), default=None),
        len(group),
        sum(part.first_disposition == PASS for part in group) / len(group),
        sum(part.latest_disposition == PASS for part in group) / len(group),
        sum(UNKNOWN in (part.first_disposition, part.latest_disposition) for part in group),
    )
