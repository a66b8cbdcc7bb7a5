"""The plants side by side: completeness, yield and findings."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from qifkg.audit.checks import Hit
from qifkg.query.inspection_copies import Inspection
from qifkg.statistics.series import plant_order

#: What an inspection should have on record. The rule `missing-<field>` finds where it has not.
FIELDS = ("plant", "serial", "device", "time", "plan")


@dataclass(frozen=True)
class Plant:
    #: None for the inspections that name no plant.
    name: str | None
    inspections: int
    passed: int
    #: How many have the status FAIL or REWORK.
    failed: int
    #: For each of `FIELDS`, how many inspections have it.
    complete: dict[str, int]
    #: The number of findings, by rule.
    findings: dict[str, int]

    @property
    def pass_rate(self) -> float | None:
        """The yield. Inspections with no verdict, such as NOT_MEASURED, do not count."""
        return self.passed / (self.passed + self.failed) if self.passed + self.failed else None


def compare_plants(inspections: Sequence[Inspection], hits: Sequence[Hit]) -> list[Plant]:
    statuses: dict[str | None, Counter[str | None]] = defaultdict(Counter)
    for each in inspections:
        statuses[each.plant][each.status] += 1
    findings = Counter((hit.inspection.plant, hit.rule.name) for hit in hits if hit.inspection)
    gaps = Counter(
        (hit.inspection.plant, hit.rule.name)
        for hit in hits
        if hit.inspection and hit.results == hit.inspection.copies[0]
    )
    return [
        Plant(
            name,
            counts.total(),
            counts["PASS"],
            counts["FAIL"] + counts["REWORK"],
            {field: counts.total() - gaps[name, f"missing-{field}"] for field in FIELDS},
            {rule: count for (plant, rule), count in findings.items() if plant == name},
        )
        for name, counts in sorted(statuses.items(), key=lambda item: plant_order(item[0]))
    ]
