"""Audit a store."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from qifkg.audit.checks import check
from qifkg.audit.filters import filtered_by
from qifkg.audit.holders import with_holders
from qifkg.audit.locate import locate
from qifkg.audit.outcome import AuditOutcome, Unchecked
from qifkg.audit.plant_comparison import compare_plants
from qifkg.audit.report_formats import caveats, headline
from qifkg.audit.scope import Scope, documents_around
from qifkg.notebook.display import (
    Block,
    Displayed,
    Sentences,
    Table,
)
from qifkg.plain_text import plural
from qifkg.query.inspection_copies import Inspection
from qifkg.query.plant_aliases import DEFAULT_NAME, Aliases, read_aliases
from qifkg.statistics.comparison import compared
from qifkg.statistics.part_yields import part_yields, supplier_yields
from qifkg.statistics.summary import summarize
from qifkg.store.index.queryable import Index
from qifkg.store.reader import open_catalog, open_index
from qifkg.store.record.catalog import Catalog
from qifkg.store.record.folder import StoreFolder
from qifkg.validation.findings import findings_table


@dataclass(frozen=True, repr=False)
class AuditReport(Displayed, AuditOutcome):
    """The outcome of an audit.

    Attributes:
        ok: Whether no finding is an error.
        findings: A `Finding` for each break of a rule.
        unchecked: What the audit could not decide, each with `check`, `reason` and `count`.
    """

    def html(self) -> str:
        """The report as one page that needs no other file."""
        from qifkg.audit.report_page import page

        return page(self)

    def _headline(self) -> str:
        return "; ".join([headline(self), *caveats(self), self.scope])

    def _blocks(self) -> Iterator[Block]:
        yield findings_table(self.findings)
        yield Table("Not checked", ("check", "reason", "count"), self.unchecked)
        yield Sentences("Declared", self.declared)


def audit(folder: StoreFolder, scope: Scope, alias_file: Path | None = None) -> AuditReport:
    aliases = aliases_of(folder, alias_file)
    with open_catalog(folder) as catalog, open_index(folder) as index:
        return audit_of(index, catalog, scope, aliases)


def audit_of(index: Index, catalog: Catalog, scope: Scope, aliases: Aliases) -> AuditReport:
    filtered = filtered_by(index, scope, aliases)
    inspections, doubts = filtered.inspections, filtered.doubts
    documents = None if scope == Scope() else documents_around(index, inspections, filtered.parts)
    hits, undecided = check(index, filtered, documents, aliases)
    statistics = summarize(index.tables, filtered.selection(aliases))
    characteristics, left_out = compared(statistics)
    located = locate(index, catalog, with_holders(catalog, hits))
    unchecked = [Unchecked(*key, count) for key, count in sorted(undecided.items())]
    unchecked += _listed("statistics", left_out) + _listed("scope", doubts) + _copies(inspections)
    return AuditReport(
        str(scope),
        tuple(each.finding for each in located),
        tuple(unchecked),
        tuple(compare_plants(inspections, hits)),
        tuple(characteristics),
        tuple(located),
        tuple(part_yields(filtered.parts, aliases)),
        declared=_declared(index, documents),
        statistics=statistics,
        supplier_yields=tuple(supplier_yields(index.tables, filtered.parts)),
    )


def _declared(index: Index, documents: set[str] | None) -> tuple[str, ...]:
    parameters = {"filtered": documents is not None, "documents": documents or set()}
    return tuple(
        f"{row['phrase']}, for "
        + (row["file"] if row["documents"] == 1 else plural(row["documents"], "file"))
        for row in index.tables.rows("audit/report/declared", parameters)
    )


def aliases_of(folder: StoreFolder, given: Path | None = None) -> Aliases:
    path = given or folder.path / DEFAULT_NAME
    return read_aliases(path) if given or path.exists() else Aliases()


def _listed(name: str, counts: Mapping[str, int]) -> list[Unchecked]:
    return [Unchecked(name, reason, count) for reason, count in sorted(counts.items()) if count]


def _copies(inspections: Sequence[Inspection]) -> list[Unchecked]:
    passed_over = sum(len(each.copies) - 1 for each in inspections if each.copies_differ)
    return _listed("statistics", {"results that differ from others of their QPId": passed_over})
