"""Run the rules, and keep what is in scope, each thing once."""

from collections import Counter
from collections.abc import Collection, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from qifkg.audit.rules import Rule, rule_rows, rules
from qifkg.name_keys import tidied
from qifkg.query.inspection_copies import Inspection, Row
from qifkg.query.plant_aliases import Aliases
from qifkg.store.index.queryable import Index


@dataclass(frozen=True)
class Hit:
    """A row of a rule that is a finding."""

    rule: Rule
    subject: str
    message: str
    inspection: Inspection | None
    #: Which copy of the inspection it was found in.
    results: str | None
    line: int | None = None
    #: What it says without the particulars of this case.
    gist: str = ""
    #: The key of the characteristic that it is about.
    characteristic: str | None = None
    #: The second thing that it bears on, and the shared QPId, if the rule gives them.
    related: str = ""
    qpid: str = ""


def check(
    index: Index,
    inspections: Sequence[Inspection],
    documents: Collection[str] | None,
    aliases: Aliases,
    serial: str | None = None,
) -> tuple[list[Hit], Counter[tuple[str, str]]]:
    """The hits; and how many cases are undecided, by rule and reason.

    What belongs to no inspection is kept if it is in one of `documents`; with None, always.
    With a `serial`, what is about another part of the same results is left out.
    """
    by_results = {copy: each for each in inspections for copy in each.copies}
    ranks = {copy: rank for each in inspections for rank, copy in enumerate(each.copies)}
    hits = []
    undecided: Counter[tuple[str, str]] = Counter()
    for rule in rules():
        given = rule_rows(index, rule, documents)
        found = [row for row in given if _in_scope(row, by_results, documents)]
        if serial is not None:
            found = [row for row in found if tidied(row.get("serial", serial)) == tidied(serial)]
        for row in _once(_across_plants(found, by_results, aliases), by_results, ranks):
            if "undecided" in row:
                undecided[rule.name, row["undecided"]] += 1
            else:
                results = row.get("results")
                inspection = by_results.get(results or "")
                if inspection and "serial" in row:
                    inspection = _of_one_part(inspection, row["serial"])
                message = row.get("message", rule.meaning)
                line = int(row["line"]) if "line" in row else None
                alike = row.get("gist", message), row.get("characteristic")
                about = row.get("related", ""), row.get("qpid", "")
                hits.append(
                    Hit(rule, row["subject"], message, inspection, results, line, *alike, *about)
                )
    return hits, undecided


def _of_one_part(inspection: Inspection, serial: str) -> Inspection:
    """The inspection with only the part that a finding is about."""
    parts = (
        each for each in inspection.actual_parts if tidied(each.serial or "") == tidied(serial)
    )
    return replace(inspection, actual_parts=frozenset(parts))


def _in_scope(row: Row, by_results: Container[str], documents: Container[str] | None) -> bool:
    if "results" in row:
        return row["results"] in by_results
    about = (row[column].partition("#")[0] for column in ("subject", "related") if column in row)
    return documents is None or any(document in documents for document in about)


def _across_plants(
    found: list[Row], by_results: Mapping[str, Inspection], aliases: Aliases
) -> Iterator[Row]:
    """Of the rows that compare plants, one for each subject, and only between different plants."""
    seen = set()
    for row in found:
        if "other_plant" not in row:
            yield row
        elif row["subject"] not in seen and (
            aliases.plant(row["other_plant"]) != by_results[row["results"]].plant
        ):
            seen.add(row["subject"])
            yield row


def _once(
    found: Iterator[Row], by_results: Mapping[str, Inspection], ranks: Mapping[str, int]
) -> Iterator[Row]:
    """What several copies of an inspection have in common is taken from the first that has it."""
    holders: dict[tuple[str | None, ...], str] = {}
    for row in sorted(found, key=lambda row: ranks.get(row.get("results", ""), 0)):
        if results := row.get("results"):
            key = (by_results[results].copies[0], row.get("undecided") or row.get("message"))
            if holders.setdefault(key, results) != results:
                continue
        yield row
