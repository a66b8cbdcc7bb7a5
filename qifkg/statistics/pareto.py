"""The characteristics that fail, the most frequent first."""

from dataclasses import dataclass, field

from qifkg.natural_sort import numbers_padded
from qifkg.statistics.selected_values import Selection, inspected_parts, selected_rows
from qifkg.statistics.series import characteristic_label
from qifkg.tables.table_reader import Tables


@dataclass(frozen=True)
class FailureCount:
    """How often one characteristic failed or was outside its limits, on any feature."""

    #: The name of the product, else its model number.
    part: str | None
    designator: str | None
    name: str | None
    type: str | None
    #: On how many parts, and of how many on which it was measured.
    parts: int
    measured: int
    #: How many measurements; and how many of those are outside, but not marked FAIL or REWORK.
    failures: int
    not_marked: int
    #: The value of `kg:characteristic`, and the IRI of one of its items.
    key: str = field(repr=False)
    item: str = field(repr=False)

    @property
    def label(self) -> str:
        return characteristic_label(self.designator, self.name, self.type)


def read_pareto(tables: Tables, selection: Selection) -> list[FailureCount]:
    """By the number of parts, so that a pattern of twenty holes does not count twenty times."""
    rows = list(selected_rows(tables, "failures", selection))
    examples = inspected_parts(tables, {row["number"] for row in rows})
    names = ("designator", "name", "kind", "parts", "measured", "failures", "not_marked")
    found = [
        FailureCount(
            examples[row["number"]].product, *(row[name] for name in (*names, "key", "item"))
        )
        for row in rows
    ]
    return sorted(
        found, key=lambda f: (-f.parts, -f.failures, numbers_padded(f.label), f.part or "", f.key)
    )
