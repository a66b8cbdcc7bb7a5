"""A finding, and findings as data in a store."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from qifkg.notebook.display import (
    Displayed,
    Table,
)
from qifkg.rdf.terms import TYPE, integer, kg, string
from qifkg.validation.engines import Result

SEVERITIES = ("error", "warning", "info")
FINDING_COLUMNS = ("severity", "rule", "file", "line", "id", "message")


@dataclass(frozen=True, repr=False)
class Finding(Displayed):
    """One fault in a file. `str()` gives the line that the commands print.

    Attributes:
        rule: The name of the rule that is broken.
        severity: error, warning or info.
        file, line, id: Where it is. `id` is the nearest enclosing QIF id.
        message: What is there and what was expected.
    """

    rule: str
    #: One of `SEVERITIES`.
    severity: str
    file: str
    line: int | None
    #: The nearest enclosing QIF id.
    id: str | None
    message: str
    #: The IRI of the node that the finding is about.
    focus: str | None = None
    #: What the SHACL engine said, if the finding came from one.
    result: Result | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        where = f"{self.file}:{self.line}" if self.line else self.file
        return f"{where}: {self.severity} [{self.rule}] {self.message}"

    def _headline(self) -> str:
        return str(self)


def findings_table(findings: Iterable[Finding]) -> Table:
    """For a notebook, which shows only the first rows: so errors come first."""
    gravest = sorted(findings, key=lambda f: (f.severity != "error", f.severity != "warning"))
    return Table("", FINDING_COLUMNS, gravest)


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """The findings of one file by line, each once."""
    return sorted(set(findings), key=lambda f: (f.line or 0, f.rule, f.message, f.focus or ""))


def finding_quads(document_iri: str, findings: Iterable[Finding]) -> str:
    """N-Quads in the graph `<document IRI>/findings`."""
    graph = f"{document_iri}/findings"
    lines = []
    for number, finding in enumerate(findings, 1):
        values = {
            TYPE: kg("Finding"),
            kg("document"): f"<{document_iri}>",
            kg("rule"): string(finding.rule),
            kg("severity"): string(finding.severity),
            kg("fileName"): string(finding.file),
            kg("line"): finding.line and integer(finding.line),
            kg("objectId"): finding.id and string(finding.id),
            kg("message"): string(finding.message),
            kg("focus"): f"<{finding.focus or document_iri}>",
        }
        lines += [f"<{graph}#{number}> {p} {v} <{graph}> .\n" for p, v in values.items() if v]
    return "".join(lines)
