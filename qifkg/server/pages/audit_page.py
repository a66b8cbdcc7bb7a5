"""The audit as a page."""

from collections import Counter
from dataclasses import dataclass

from qifkg.audit import report_formats
from qifkg.audit.finding_groups import grouped
from qifkg.audit.outcome import Unchecked
from qifkg.audit.report import aliases_of, audit_of
from qifkg.audit.rules import rules
from qifkg.audit.scope import Scope
from qifkg.rdf.terms import digest_of
from qifkg.server.pages.views import Asked, View, paged
from qifkg.store.index.queryable import Index
from qifkg.store.reader import open_catalog
from qifkg.store.record.folder import StoreFolder
from qifkg.validation.findings import SEVERITIES, Finding


@dataclass(frozen=True)
class Audited:
    """What the page needs of a report. The server holds on to it, so it has no measured values."""

    scope: str
    headline: str
    ok: bool
    caveats: list[str]
    findings: list[Finding]
    #: One for each group of like findings.
    groups: list[Finding]
    unchecked: tuple[Unchecked, ...]
    plants: list[str]
    plant_rows: list[list[str]]
    yield_rows: list[list[str]]
    yield_notes: list[str]
    declared: tuple[str, ...]


def scope_of(asked: Asked) -> Scope:
    names = ("plant", "part", "serial", "from", "until", "lot", "supplier", "order")
    return Scope(*(asked.get(name) or None for name in names))


def audited(index: Index, folder: StoreFolder, scope: Scope) -> Audited:
    with open_catalog(folder, refreshed=False) as catalog:
        report = audit_of(index, catalog, scope, aliases_of(folder))
    return Audited(
        report.scope,
        report_formats.headline(report),
        report.ok,
        report_formats.caveats(report),
        sorted(report.findings, key=lambda finding: SEVERITIES.index(finding.severity)),
        [group.finding for each in grouped(report.located) for group in each.groups],
        report.unchecked,
        [plant.name or report_formats.NO_PLANT for plant in report.plants],
        report_formats.plant_rows(report.plants),
        report_formats.yield_rows(report.part_yields),
        report_formats.yield_notes(report.part_yields),
        report.declared,
    )


def audit_view(report: Audited, asked: Asked) -> View:
    rule, document = asked.get("rule"), asked.get("document")
    chosen = (
        finding
        for finding in (report.findings if rule or document else report.groups)
        if rule in ("", finding.rule) and document in ("", digest_of(finding.focus or ""))
    )
    values = {
        "report": report,
        "rules": rules(),
        "counts": Counter(finding.rule for finding in report.findings),
        "findings": paged(chosen, asked),
        "error": "",
    }
    return View("audit.html", values)
