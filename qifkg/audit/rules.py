"""The audit's rules: one file each in `queries/audit/`, in SQL on the tables or in SPARQL.

A row is about `subject`. It is a finding with a `message`, unless `undecided` says why the rule
could not tell. `results` names the inspection that it belongs to, `related` a second thing that it
bears on, and `other_plant` a plant that must not be the inspection's own under another spelling.
`serial` singles out one of the several parts that the results hold. `line` is the subject's line;
without it, the subject's file is read again.

A rule may give rows that are out of scope, and they are dropped. To spare that work, SQL can ask
`audited(document)`, which is true of the documents in scope.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from qifkg.data_folders import QUERIES
from qifkg.query.library import header_of
from qifkg.query.rows import rows
from qifkg.store.index.queryable import Index
from qifkg.tables.table_reader import packaged_sql
from qifkg.validation.findings import SEVERITIES

_AUDITED = re.compile(r"\baudited\(([\w.]+)\)")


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
    if not rule.reads_tables:
        return rows(index, rule.path)
    test = "true" if documents is None else r"\1 IN (SELECT unnest($documents))"
    sql = _AUDITED.sub(f"({test})", packaged_sql(rule.path))
    found = index.tables.select(sql, {"documents": documents})
    return (
        {name: v for name, v in zip(found.columns, row, strict=True) if v is not None}
        for row in found.rows
    )
