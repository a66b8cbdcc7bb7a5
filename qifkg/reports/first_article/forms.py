"""The fields of Forms 1, 2 and 3 (revision C), and which of them the data lacks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qifkg.linking.genealogy import CERTAIN
from qifkg.reports.first_article import conclusions
from qifkg.reports.first_article.evidence import Evidence, ask, gather
from qifkg.reports.first_article.form2_rows import MATERIAL, Entry, read_entries
from qifkg.reports.first_article.form3_rows import Line, read_lines
from qifkg.reports.first_article.inspected_part import find_subject
from qifkg.store.index.queryable import Index

REQUIRED, CONDITIONAL, OPTIONAL = "required", "required where it applies", "optional"
BY_HAND = "required; to be signed or dated by a person"
_NO_NUMBER = ("", "na", "n/a", "none")


class Field(NamedTuple):
    label: str
    need: str
    value: str = ""
    #: What tells it from the field that has its number first.
    detail: str = ""


class Member(NamedTuple):
    number: str
    name: str
    type: str
    report: str
    serial: str


class Gap(NamedTuple):
    form: str
    field: str
    need: str
    where: str = ""


MEMBER_LABELS = ("15. Part number", "16. Part name", "17. Part type", "18. FAIR identifier")
ENTRY_LABELS = (
    "5. Material or process name",
    "6. Specification number",
    "7. Code",
    "8. Supplier",
    "9. Customer approval verification",
    "10. Certificate of conformance number",
)
TEST_LABELS = ("11. Functional test procedure number", "12. Acceptance report number")
NUMBER, REQUIREMENT, RESULTS = "5. Char. no.", "8. Requirement", "9. Results"
NONCONFORMANCE = "11. Nonconformance number"
_SIGNATURES = (
    Field("20. FAIR verified by", BY_HAND),
    Field("21. Date", BY_HAND),
    Field("22. FAIR reviewed or approved by", BY_HAND),
    Field("23. Date", BY_HAND),
    Field("24. Customer approval", OPTIONAL),
    Field("25. Date", OPTIONAL),
)


@dataclass(frozen=True)
class Forms:
    #: Fields 1 to 14 of Form 1; the first four head the other forms as well.
    head: list[Field]
    members: list[Member]
    #: Field 19, and the grounds for it.
    nonconformance: Field
    grounds: str
    #: Fields 20 to 25.
    signatures: list[Field]
    #: A sentence on each inspection.
    inspections: list[str]
    #: Of Form 2.
    entries: list[Entry]
    #: Of Form 3.
    lines: list[Line]
    gaps: list[Gap]
    contradictions: list[str]
    unit_warnings: list[str]
    other_warnings: list[str]
    declarations: list[str]


def fill_forms(index: Index, serial: str, part: str | None = None) -> Forms:
    """The report on one part. `find_subject` says what `serial` and `part` may be."""
    subject = find_subject(index, serial, part)
    facts: dict[str, dict[str, None]] = defaultdict(dict)
    for row in ask(index, "fields", "subject", [*subject.actual_parts, *subject.results]):
        if row["value"]:
            facts[row["field"]][row["value"]] = None
    texts = defaultdict(str, {name: "; ".join(values) for name, values in facts.items()})
    evidence = gather(index, subject)
    head, members = _head(subject.serial, texts), _members(index, evidence)
    entries, lines = read_entries(index, subject, evidence), read_lines(index, evidence)
    answer, grounds = conclusions.nonconformance(evidence)
    nonconformance = Field("19. Documented nonconformance", REQUIRED, answer)
    gaps = [Gap("Form 1", f.label, f.need) for f in head if f.need != OPTIONAL and not f.value]
    if "ASSEMBLY" in (texts["scope"] or texts["kind"]):
        gaps += _member_gaps(members)
    if answer == conclusions.OPEN:
        gaps.append(Gap("Form 1", nonconformance.label, "required; to be decided by a person"))
    gaps += [Gap("Form 1", f.label, f.need) for f in _SIGNATURES if f.need != OPTIONAL]
    return Forms(
        head=head,
        members=members,
        nonconformance=nonconformance,
        grounds=grounds,
        signatures=list(_SIGNATURES),
        inspections=conclusions.inspection_list(evidence),
        entries=entries,
        lines=lines,
        gaps=[*gaps, *_entry_gaps(entries), *_line_gaps(lines)],
        contradictions=conclusions.contradictions(evidence),
        unit_warnings=conclusions.unit_warnings(evidence),
        other_warnings=conclusions.other_warnings(evidence),
        declarations=conclusions.declarations(evidence),
    )


def _head(serial: str, facts: Mapping[str, str]) -> list[Field]:
    drawing = "drawing" if facts["drawing number"] else "model"
    partial = "FAI_Partial" in facts["mode"] or facts["baseline"] or facts["reason"]
    extents = ["Full"] * ("FAI_Full" in facts["mode"]) + ["Partial"] * bool(partial)
    if_partial = REQUIRED if partial else OPTIONAL
    baseline = f"{facts['baseline']} {facts['baseline revision']}".strip()
    return [
        Field("1. Part number", REQUIRED, facts["part number"]),
        Field("2. Part name", REQUIRED, facts["part name"]),
        Field("3. Serial number", CONDITIONAL, serial),
        Field("4. FAIR identifier", REQUIRED, facts["own report"] or facts["report"]),
        Field("5. Part revision level", CONDITIONAL, facts["part revision"]),
        Field("6. Drawing number", CONDITIONAL, facts["drawing number"] or facts["model"]),
        Field("7. Drawing revision level", CONDITIONAL, facts[f"{drawing} revision"]),
        Field("8. Additional changes", CONDITIONAL, facts["changes"]),
        Field("9. Manufacturing process reference", REQUIRED, facts["job"] or facts["lot"]),
        Field("10. Organization name", REQUIRED, facts["organization"]),
        Field("11. Supplier code", OPTIONAL, facts["supplier"]),
        Field("12. Purchase order number", OPTIONAL, facts["order"]),
        Field("13. Detail or assembly", REQUIRED, (facts["scope"] or facts["kind"]).title()),
        Field("14. Full or partial FAI", REQUIRED, "; ".join(extents)),
        Field("14. Baseline part number", if_partial, baseline, "Baseline"),
        Field("14. Reason for the FAI", if_partial, facts["reason"], "Reason"),
    ]


def _members(index: Index, evidence: Evidence) -> list[Member]:
    """The parts that are directly in the assembly, whichever file says so."""
    direct = [
        (each, [*each.part.records, *(visit.results for visit in each.part.inspections)])
        for each, _ in evidence.components
        if each.depth == 1
    ]
    reports = defaultdict(set)
    for row in ask(index, "reports", "subject", (iri for _, own in direct for iri in own)):
        reports[row["subject"]].add(row["report"])
    members = (
        Member(
            each.part.model or "",
            each.part.name or "",
            "",
            "; ".join(sorted({report for iri in own for report in reports[iri]})),
            f"{each.part.serial or ''}{'' if each.state == CERTAIN else ' (possibly)'}".strip(),
        )
        for each, own in direct
    )
    return list(dict.fromkeys(members))


def _member_gaps(members: Sequence[Member]) -> Iterator[Gap]:
    if not members:
        yield Gap("Form 1", "15. to 18. Parts of the assembly", CONDITIONAL)
    for member in members:
        for label, value in zip(MEMBER_LABELS, member, strict=False):
            if not value:
                yield Gap("Form 1", label, CONDITIONAL, member.serial or member.name)


def _entry_gaps(entries: Sequence[Entry]) -> Iterator[Gap]:
    if not any(entry.kind == MATERIAL for entry in entries):
        yield Gap("Form 2", ENTRY_LABELS[0], CONDITIONAL, "no material is on record")
    for entry in entries:
        if not entry.specification:
            yield Gap("Form 2", ENTRY_LABELS[1], CONDITIONAL, entry.name)
        yield Gap("Form 2", "8. to 10. Supplier, approval and certificate", CONDITIONAL, entry.name)
    yield Gap("Form 2", "11. and 12. Functional tests", CONDITIONAL)


def _line_gaps(lines: Sequence[Line]) -> Iterator[Gap]:
    if not lines:
        yield Gap("Form 3", RESULTS, REQUIRED, "nothing is planned or measured")
    gaps = []
    for line in lines:
        lacks = {
            NUMBER: not line.number,
            REQUIREMENT: not line.callout,
            RESULTS: not line.value,
            NONCONFORMANCE: line.is_nonconforming and line.nonconformance.lower() in _NO_NUMBER,
        }
        where = line.number or line.name or line.callout or line.source
        gaps += [Gap("Form 3", label, REQUIRED, where) for label in lacks if lacks[label]]
    yield from dict.fromkeys(gaps)
