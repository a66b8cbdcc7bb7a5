"""The report as text, JSON and CSV."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import IO

from qifkg.audit.finding_groups import grouped
from qifkg.audit.locate import Located
from qifkg.audit.outcome import AuditOutcome
from qifkg.audit.plant_comparison import FIELDS, Plant
from qifkg.plain_text import one_line, plural, table_lines, write_csv
from qifkg.reports.stats.text_report import answer_lines
from qifkg.statistics.comparison import Characteristic
from qifkg.statistics.part_yields import PartYield, SupplierYield
from qifkg.validation.finding_formats import json_report, summary

NO_PLANT = "(no plant)"
YIELD_COLUMNS = ("Plant", "Product", "Parts", "First pass", "Final", "Undecided")
SUPPLIER_COLUMNS = ("Supplier", *YIELD_COLUMNS[1:], "In conflict")
_FURTHER = ("part", "feature", "reading", "repeat", "joined_by")
_COLUMNS = ("rule", "severity", "file", "line", "id", "message", "plant", "serial")
#: A report lists so many lines of each rule's findings.
MOST_LISTED = 10


def percent(share: float | None) -> str:
    """Never 100 for what falls short of it."""
    if share is None:
        return ""
    return f"{min(share, 0.999) if share < 1 else 1:.1%}".replace(".0%", "%")


def plant_rows(plants: tuple[Plant, ...]) -> list[list[str]]:
    others = [plant.inspections - plant.passed - plant.failed for plant in plants]
    rows = [
        ["Inspections", *(f"{plant.inspections:,}" for plant in plants)],
        ["Passed", *(f"{plant.passed:,}" for plant in plants)],
        ["Failed", *(f"{plant.failed:,}" for plant in plants)],
        *[["No verdict", *(f"{count:,}" for count in others)]] * any(others),
        ["Yield", *(percent(plant.pass_rate) for plant in plants)],
    ]
    rows += [
        [f"With {field}", *(percent(p.complete[field] / p.inspections) for p in plants)]
        for field in FIELDS
    ]
    return [*rows, ["Findings", *(f"{sum(plant.findings.values()):,}" for plant in plants)]]


def yield_rows(yields: Sequence[PartYield]) -> list[list[str]]:
    """The cells under `YIELD_COLUMNS`."""
    return [[each.plant or NO_PLANT, *_yield_cells(each)] for each in yields]


def supplier_rows(yields: Sequence[SupplierYield]) -> list[list[str]]:
    """The cells under `SUPPLIER_COLUMNS`."""
    return [
        [each.supplier or "(no supplier)", *_yield_cells(each), f"{each.in_conflict:,}"]
        for each in yields
    ]


def _yield_cells(each: PartYield | SupplierYield) -> list[str]:
    return [
        ", ".join(dict.fromkeys(filter(None, (each.part, each.model)))) or "(no product)",
        f"{each.parts:,}",
        percent(each.first_pass_yield),
        percent(each.final_yield),
        f"{each.undecided:,}",
    ]


def yield_notes(yields: Sequence[PartYield]) -> list[str]:
    """What to say under the table of yields, if anything."""
    count = sum(each.without_serial for each in yields)
    if not count:
        return []
    total = plural(sum(each.parts for each in yields), "part")
    return [
        f"Counted with no serial number: {count:,} of {total}. "
        "Each such record counts as a part of its own."
    ]


def headline(report: AuditOutcome) -> str:
    count = sum(plant.inspections for plant in report.plants)
    return f"{count:,} inspection{'s' * (count != 1)}: {summary(report.findings)}"


def caveats(report: AuditOutcome) -> list[str]:
    """What a reader must know beside the headline: what the audit could not be sure of."""
    doubts = [each for each in report.unchecked if each.check == "scope"]
    lines = [f"{plural(each.count, 'inspection')} {each.reason}" for each in doubts]
    if count := sum(u.count for u in report.unchecked if u.check not in ("statistics", "scope")):
        lines.append(f"{plural(count, 'case')} that the rules could not decide")
    return lines


def text_lines(report: AuditOutcome) -> Iterator[str]:
    """The summary, the findings in groups, and then the figures."""
    by_rule = grouped(report.located)
    verdict = "failed" if not report.ok else "passed" if report.plants else "no inspections"
    yield one_line(f"Audit of {report.scope}: {verdict}")
    yield from map(one_line, (headline(report), *caveats(report)))
    if by_rule:
        yield ""
        rows = [[r.rule.name, r.rule.severity, f"{r.count:,}", f"{r.files:,}"] for r in by_rule]
        yield from table_lines(["Rule", "severity", "findings", "files"], rows)
    for each in by_rule:
        yield ""
        yield from (one_line(str(group.finding)) for group in each.groups[:MOST_LISTED])
        if rest := sum(len(group.members) for group in each.groups[MOST_LISTED:]):
            yield f"... and {rest:,} more of {each.rule.name}; --format csv lists every finding"
    if report.statistics.characteristics or report.statistics.pareto:
        yield from ("", "Statistics (`qifkg stats` has every series)")
        yield from answer_lines(report.statistics)
    if report.plants:
        yield ""
        names = [one_line(plant.name or NO_PLANT) for plant in report.plants]
        yield from table_lines(["Plants", *names], plant_rows(report.plants))
    if report.part_yields:
        yield from ("", "Yield by product")
        yield from table_lines(YIELD_COLUMNS, yield_rows(report.part_yields))
        yield from yield_notes(report.part_yields)
    if report.supplier_yields:
        yield from ("", "Yield by supplier")
        yield from table_lines(SUPPLIER_COLUMNS, supplier_rows(report.supplier_yields))
    if report.declared:
        yield from ("", "Declared by a user, not stated in the files")
        yield from (one_line(f"  {each}") for each in report.declared)
    if report.unchecked:
        yield ""
        rows = [[each.check, f"{each.count:,}", each.reason] for each in report.unchecked]
        yield from table_lines(["Not checked", "cases", "why"], rows)
    # A terminal is left showing the end.
    yield from ("", headline(report))


def json_text(report: AuditOutcome) -> str:
    findings = json.loads(json_report(report.findings))["findings"]
    content = {
        "findings": [
            row | _whose(each) for row, each in zip(findings, report.located, strict=True)
        ],
        "scope": report.scope,
        "unchecked": list(map(asdict, report.unchecked)),
        "plants": [asdict(plant) | {"yield": plant.pass_rate} for plant in report.plants],
        "characteristics": list(map(_characteristic, report.characteristics)),
        "part_yields": list(map(asdict, report.part_yields)),
        "declared": report.declared,
        "supplier_yields": list(map(asdict, report.supplier_yields)),
    }
    return json.dumps(content, indent=2) + "\n"


def _whose(located: Located) -> dict[str, str | None]:
    return {"plant": located.hit.plant, "serial": located.hit.serial}


def _characteristic(found: Characteristic) -> dict[str, object]:
    names = ("uuid", "designator", "name", "type", "unit", "lower", "upper", "file")
    plants = [{"plant": plant} | asdict(statistics) for plant, statistics in found.plants.items()]
    described = {name: getattr(found, name) for name in names}
    further = {name: getattr(found, name) for name in _FURTHER} | {"files": len(found.files)}
    return described | {"overall": asdict(found.overall), "plants": plants} | further


def write_findings(report: AuditOutcome, output: IO[bytes]) -> None:
    records = (vars(each.finding) | _whose(each) for each in report.located)
    write_csv(_COLUMNS, ([str(record[c] or "") for c in _COLUMNS] for record in records), output)
