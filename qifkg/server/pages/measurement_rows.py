"""Measurements together with the tolerances of their characteristic items."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import pyoxigraph as ox

from qifkg.query.inspection_copies import Row
from qifkg.query.rows import rows_about
from qifkg.statistics.series import Unit, common_unit
from qifkg.store.index.queryable import Index

#: The material conditions under which a bonus counts, as in the audit's `verdict-mismatch`.
_WITH_BONUS = ("MAXIMUM", "LEAST", "MAXIMUM_RPR", "LEAST_RPR")


@dataclass(frozen=True)
class Reading:
    """Its numbers are in SI units; where QIF gives no way there, in the unit of the item."""

    row: Row
    #: Empty if the item is not in the store.
    item: Row

    @property
    def value(self) -> float | None:
        if self.limited and "factor" not in self.item:
            alike = self.row.get("unit") == self.item.get("unit")
            return number(self.row, "text") if alike else None
        return number(self.row, "value")

    @property
    def limited(self) -> bool:
        return "lowerText" in self.item or "upperText" in self.item

    def limit(self, side: str) -> float | None:
        """`lower`, `upper` or `target`."""
        return number(self.item, side if "factor" in self.item else f"{side}Text")

    @property
    def takes_bonus(self) -> bool:
        return self.item.get("condition") in _WITH_BONUS

    @property
    def most(self) -> float | None:
        """The upper limit with the bonus, up to the maximum tolerance."""
        upper, bonus = self.limit("upper"), number(self.row, "bonus")
        if upper is None or bonus is None or not self.takes_bonus:
            return upper
        cap = number(self.item, "cap")
        return upper + bonus if cap is None else min(upper + bonus, cap)

    @property
    def unit(self) -> Unit:
        return unit_of([self.item])


def number(row: Row, column: str) -> float | None:
    with suppress(ValueError):
        value = float(row.get(column, ""))
        return value if math.isfinite(value) else None
    return None


def unit_of(items: list[Row]) -> Unit:
    """The unit in which most of the items are drawn."""
    convertible = [item for item in items if "factor" in item]
    if convertible:
        return common_unit(convertible)
    return Unit(next((item["unit"] for item in items if "unit" in item), None))


def readings(index: Index, variable: str, iris: Iterable[str]) -> list[Reading]:
    """The characteristic measurements with one of these as `results`, `item` or `measurement`."""
    nodes = map(ox.NamedNode, sorted(set(iris)))
    found = {
        row["measurement"]: row for row in rows_about(index, "pages/readings", variable, nodes)
    }
    items = items_of(index, (row["item"] for row in found.values()))
    return [Reading(row, items.get(row["item"], {})) for row in found.values()]


def items_of(index: Index, iris: Iterable[str]) -> dict[str, Row]:
    nodes = map(ox.NamedNode, sorted(set(iris)))
    return {row["item"]: row for row in rows_about(index, "pages/items", "item", nodes)}
