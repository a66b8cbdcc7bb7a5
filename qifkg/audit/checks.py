"""Run the rules, and keep what is in scope, each thing once."""

from collections import Counter
from collections.abc import Callable, Collection, Container, Iterator, Mapping
from dataclasses import dataclass, replace

from qifkg.audit.filters import Filtered
from qifkg.audit.rules import Rule, rule_rows, rules
from qifkg.name_keys import tidied
from qifkg.query.inspection_copies import Inspection, Row
from qifkg.query.plant_aliases import Aliases
from qifkg.store.index.queryable import Index
from qifkg.tables.narrowed_sql import narrowed_rows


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
    #: The serial number of the one part that it is about, if the rule gives it.
    own_serial: str | None = None

    @property
    def plant(self) -> str | None:
        return self.inspection.plant if self.inspection else None

    @property
    def serial(self) -> str | None:
        return (self.inspection.serial if self.inspection else None) or self.own_serial


def check(
    index: Index, filtered: Filtered, documents: Collection[str] | None, aliases: Aliases
) -> tuple[list[Hit], Counter[tuple[str, str]]]:
    """The hits; and how many cases are undecided, by rule and reason.

    What belongs to no inspection or part is kept if it is in one of `documents`; with None, always.
    """
    by_results = {copy: each for each in filtered.inspections for copy in each.copies}
    ranks = {copy: rank for each in filtered.inspections for rank, copy in enumerate(each.copies)}
    is_wanted = _wanted(index, filtered, by_results, documents)
    hits = []
    undecided: Counter[tuple[str, str]] = Counter()
    for rule in rules():
        found = list(filter(is_wanted, rule_rows(index, rule, documents)))
        # A finding about a part may stand in results that are replaced or out of scope.
        for row in (row for row in found if row.get("results") not in by_results):
            row.pop("results", None)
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
                hit = Hit(rule, row["subject"], message, inspection, results, line, *alike, *about)
                hits.append(replace(hit, own_serial=row["serial"]) if "serial" in row else hit)
    return hits, undecided


def _of_one_part(inspection: Inspection, serial: str) -> Inspection:
    """The inspection with only the part that a finding is about."""
    parts = (
        each for each in inspection.actual_parts if tidied(each.serial or "") == tidied(serial)
    )
    return replace(inspection, actual_parts=frozenset(parts))


def _wanted(
    index: Index, filtered: Filtered, by_results: Container[str], documents: Collection[str] | None
) -> Callable[[Row], bool]:
    """Whether a row is in scope, and about something that no later issue has replaced."""
    parts = {part.iri for part in (*filtered.parts, *filtered.corrected)}
    records = set(filtered.records or ()) if filtered.scope.singles_out_parts else None
    found = list(narrowed_rows(index.tables, "audit/report/replaced", documents))
    replaced = {(row["results"], row["record"]) for row in found if "record" in row}
    outdated = {row["document"] for row in found if "document" in row}

    def is_wanted(row: Row) -> bool:
        if "concerns" in row:
            return documents is None or not parts.isdisjoint(row["concerns"])
        if "results" in row:
            record = row.get("record")
            is_chosen = records is None or record is None or record in records
            is_replaced = (row["results"], record) in replaced
            return row["results"] in by_results and is_chosen and not is_replaced
        about = {row[name].partition("#")[0] for name in ("subject", "related") if name in row}
        is_near = documents is None or any(document in documents for document in about)
        return is_near and not about <= outdated

    return is_wanted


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
