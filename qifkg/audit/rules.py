"""The audit's rules: one file each in `queries/audit/`, in SQL on the tables or in SPARQL.

A row is about `subject`. It is a finding with a `message`, unless `undecided` says why the rule
could not tell. `results` names the inspection that it belongs to, `related` a second thing that it
bears on, and `other_plant` a plant that must not be the inspection's own under another spelling.
`record` and `serial` single out one of the several parts that the results hold. A row that lists
the physical parts that it `concerns` is in scope if one of them is, whatever its results. `line` is
the subject's line, if the rule has it at hand. Reports put the findings of one `gist` (else
message) and `characteristic` on one line.

A rule may give rows that are out of scope, and they are dropped. To spare that work, SQL asks
`audited(document)`, and in SPARQL `?audited` is bound to the documents in scope.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import pyoxigraph as ox

from qifkg.data_folders import QUERIES
from qifkg.query.library import header_of
from qifkg.query.rows import rows, rows_about
from qifkg.statistics.study_check import study_findings
from qifkg.store.index.queryable import Index
from qifkg.tables.narrowed_sql import MOST_NAMED, narrowed_rows
from qifkg.validation.findings import SEVERITIES

#: Rules whose SQL only gathers the numbers, with the function that makes rows of those.
_ARITHMETIC = {"study-mismatch": study_findings}


@dataclass(frozen=True)
class Rule:
    name: str
    severity: str
    meaning: str
    #: The path of the rule's file, below `queries/` and without its ending.
    path: str
    reads_tables: bool = False


@cache
def rules() -> tuple[Rule, ...]:
    """The gravest first, then by name."""
    files = [file for kind in ("rq", "sql") for file in (QUERIES / "audit").glob(f"*.{kind}")]
    found = map(_rule, files)
    return tuple(sorted(found, key=lambda rule: (SEVERITIES.index(rule.severity), rule.name)))


def _rule(file: Path) -> Rule:
    path = f"audit/{file.stem}"
    header = header_of(path, re.sub(r"(?m)^--", "#", file.read_text(encoding="utf-8")))
    meaning = " ".join(header["meaning"].split())
    return Rule(header["rule"], header["severity"], meaning, path, file.suffix == ".sql")


def rule_rows(
    index: Index, rule: Rule, documents: Collection[str] | None = None
) -> Iterator[dict[str, Any]]:
    """The rows of a rule: at least those about the `documents`, or with None all."""
    if rule.reads_tables:
        found = narrowed_rows(index.tables, rule.path, documents)
        return _ARITHMETIC[rule.name](found) if rule.name in _ARITHMETIC else found
    if documents is None or len(documents) > MOST_NAMED:
        return rows(index, rule.path)
    return rows_about(index, rule.path, "audited", map(ox.NamedNode, sorted(documents)))
