"""The audit's rules: one query each, in `queries/audit/`.

A row is about `subject`. It is a finding with a `message`, unless `undecided` says why the rule
could not tell. `results` names the inspection that it belongs to, `related` a second thing that it
bears on, and `other_plant` a plant that must not be the inspection's own under another spelling.
`serial` singles out one of the several parts that the results hold.
"""

from dataclasses import dataclass
from functools import cache

from qifkg.data_folders import QUERIES
from qifkg.query.library import header_of, packaged_query
from qifkg.validation.findings import SEVERITIES


@dataclass(frozen=True)
class Rule:
    name: str
    severity: str
    meaning: str
    #: The path of the rule's query, below `queries/`.
    path: str


@cache
def rules() -> tuple[Rule, ...]:
    """The gravest first, then by name."""
    found = []
    for file in (QUERIES / "audit").glob("*.rq"):
        path = f"audit/{file.stem}"
        header = header_of(path, packaged_query(path).text)
        meaning = " ".join(header["meaning"].split())
        found.append(Rule(header["rule"], header["severity"], meaning, path))
    return tuple(sorted(found, key=lambda rule: (SEVERITIES.index(rule.severity), rule.name)))
