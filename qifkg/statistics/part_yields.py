"""First-pass and final yield, by plant and product. The query `part-yield` gives the same."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from qifkg.inspections.part_verdicts import PASS, UNKNOWN
from qifkg.linking.parts import Part
from qifkg.query.plant_aliases import Aliases
from qifkg.statistics.series import plant_order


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


def part_yields(parts: Iterable[Part], aliases: Aliases) -> list[PartYield]:
    """Each part counts once, however often it was inspected; one with no verdict does not."""
    groups = defaultdict(list)
    for part in parts:
        if part.counts_in_yield:
            groups[part.plant and aliases.plant(part.plant), part.product_key].append(part)
    found = [
        PartYield(
            plant,
            max((part.name for part in group if part.name), default=None),
            max((part.model for part in group if part.model), default=None),
            len(group),
            sum(part.first_disposition == PASS for part in group) / len(group),
            sum(part.latest_disposition == PASS for part in group) / len(group),
            sum(UNKNOWN in (part.first_disposition, part.latest_disposition) for part in group),
            sum(part.serial is None for part in group),
        )
        for (plant, _), group in groups.items()
    ]
    return sorted(found, key=lambda y: (plant_order(y.plant), y.part or "", y.model or ""))
