"""Audit a store."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from qifkg.audit.aliases import DEFAULT_NAME, Aliases, read_aliases
from qifkg.audit.characteristics import Characteristic, read_characteristics
from qifkg.audit.checks import check
from qifkg.audit.inspections import Inspection, read_inspections
from qifkg.audit.locate import Located, locate
from qifkg.audit.plants import Plant, compare_plants
from qifkg.audit.scope import Scope, documents_around, select
from qifkg.store.catalog import Catalog
from qifkg.store.folder import StoreFolder
from qifkg.store.reader import Index, open_catalog, open_index
from qifkg.validation.findings import Finding


@dataclass(frozen=True)
class Unchecked:
    """Cases that the audit could not decide, and so raised no alarm about."""

    #: A rule, `statistics` or `scope`.
    check: str
    reason: str
    count: int


@dataclass(frozen=True)
class AuditReport:
    #: What was audited, in words.
    scope: str
    findings: tuple[Finding, ...]
    unchecked: tuple[Unchecked, ...]
    plants: tuple[Plant, ...]
    characteristics: tuple[Characteristic, ...]
    #: For the reports alone: the findings with their inspections and their XML.
    located: tuple[Located, ...] = field(repr=False)

    @property
    def ok(self) -> bool:
        """Whether no finding is an error."""
        return all(finding.severity != "error" for finding in self.findings)

    def html(self) -> str:
        """The report as one page that needs no other file."""
        from qifkg.audit.page import page

        return page(self)


def audit(folder: StoreFolder, scope: Scope, alias_file: Path | None = None) -> AuditReport:
    aliases = aliases_of(folder, alias_file)
    with open_catalog(folder) as catalog, open_index(folder) as index:
        return audit_of(index, catalog, scope, aliases)


def audit_of(index: Index, catalog: Catalog, scope: Scope, aliases: Aliases) -> AuditReport:
    inspections, doubts = select(read_inspections(index, aliases), scope, aliases)
    documents = None if scope == Scope() else documents_around(index, inspections)
    hits, undecided = check(index, inspections, documents, aliases)
    characteristics, left_out = read_characteristics(index, inspections)
    located = locate(catalog, hits)
    unchecked = [Unchecked(*key, count) for key, count in sorted(undecided.items())]
    unchecked += _listed("statistics", left_out) + _listed("scope", doubts) + _copies(inspections)
    return AuditReport(
        str(scope),
        tuple(each.finding for each in located),
        tuple(unchecked),
        tuple(compare_plants(inspections, hits)),
        tuple(characteristics),
        tuple(located),
    )


def aliases_of(folder: StoreFolder, given: Path | None = None) -> Aliases:
    path = given or folder.path / DEFAULT_NAME
    return read_aliases(path) if given or path.exists() else Aliases()


def _listed(name: str, counts: Mapping[str, int]) -> list[Unchecked]:
    return [Unchecked(name, reason, count) for reason, count in sorted(counts.items()) if count]


def _copies(inspections: Sequence[Inspection]) -> list[Unchecked]:
    passed_over = sum(len(each.copies) - 1 for each in inspections if each.copies_differ)
    return _listed("statistics", {"results that differ from others of their QPId": passed_over})
