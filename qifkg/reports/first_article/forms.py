"""The fields of Forms 1 and 3 (revision C), and which of them the data lacks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pyoxigraph as ox

from qifkg.query.rows import rows_about
from qifkg.reports.first_article.form3_rows import Line, read_lines
from qifkg.reports.first_article.inspected_part import Subject, find_subject
from qifkg.store.index.queryable import Index

REQUIRED, CONDITIONAL, OPTIONAL = "required", "required where it applies", "optional"
BY_HAND = "required; to be signed or dated by a person"
_NO_NUMBER = ("", "na", "n/a", "none")


class Field(NamedTuple):
    label: str
    need: str
    value: str = ""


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
LINE_LABELS = Line(
    "5. Characteristic number",
    "6. Reference location",
    "7. Characteristic designator",
    "8. Requirement",
    "9. Results",
    "Unit",
    "Status",
    "10. Designed or qualified tooling",
    "11. Nonconformance number",
    "12. Comments",
)


@dataclass(frozen=True)
class Forms:
    #: Fields 1 to 14 of Form 1; the first four head Form 3 as well.
    head: list[Field]
    members: list[Member]
    #: Fields 19 to 26.
    foot: list[Field]
    lines: list[Line]
    gaps: list[Gap]


def fill_forms(index: Index, serial: str, part: str | None = None) -> Forms:
    subject = find_subject(index, serial, part)
    facts: dict[str, dict[str, None]] = defaultdict(dict)
    nodes = map(ox.NamedNode, sorted([*subject.actual_parts, *subject.results]))
    for row in rows_about(index, "audit/fair/fields", "subject", nodes):
        if row["value"]:
            facts[row["field"]][row["value"]] = None
    texts = defaultdict(str, {name: "; ".join(values) for name, values in facts.items()})
    lines, members = read_lines(index, subject), _members(index, subject)
    head, foot = _head(serial, texts), _foot(lines)
    gaps = [Gap("Form 1", f.label, f.need) for f in head if f.need != OPTIONAL and not f.value]
    if "ASSEMBLY" in (texts["scope"] or texts["kind"]):
        gaps += _member_gaps(members)
    gaps += [Gap("Form 1", f.label, f.need) for f in foot if f.need != OPTIONAL and not f.value]
    return Forms(head, members, foot, lines, [*gaps, *_line_gaps(lines)])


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
        Field("14. Baseline part number", if_partial, baseline),
        Field("14. Reason for the FAI", if_partial, facts["reason"]),
    ]


def _foot(lines: Sequence[Line]) -> list[Field]:
    statuses = {line.status for line in lines} - {""}
    nonconforming = "Yes" if statuses & {"FAIL", "REWORK"} else "No" if statuses else ""
    return [
        Field("19. Documented nonconformance", REQUIRED, nonconforming),
        Field("20. FAIR verified by", BY_HAND),
        Field("21. Date", BY_HAND),
        Field("22. FAIR reviewed or approved by", BY_HAND),
        Field("23. Date", BY_HAND),
        Field("24. Customer approval", OPTIONAL),
        Field("25. Date", OPTIONAL),
        Field("26. Comments", OPTIONAL),
    ]


def _members(index: Index, subject: Subject) -> list[Member]:
    found = defaultdict(list)
    nodes = map(ox.NamedNode, sorted(subject.actual_parts))
    for row in rows_about(index, "audit/fair/members", "actualPart", nodes):
        found[row["member"]].append(row)
    members = (
        Member(
            own[0].get("model", ""),
            own[0].get("part", ""),
            "",
            "; ".join(row["report"] for row in own if "report" in row),
            own[0].get("serial", ""),
        )
        for own in found.values()
    )
    return list(dict.fromkeys(members))


def _member_gaps(members: Sequence[Member]) -> Iterator[Gap]:
    if not members:
        yield Gap("Form 1", "15. to 18. Parts of the assembly", CONDITIONAL)
    for member in members:
        for label, value in zip(MEMBER_LABELS, member, strict=False):
            if not value:
                yield Gap("Form 1", label, CONDITIONAL, member.serial or member.name)


def _line_gaps(lines: Sequence[Line]) -> Iterator[Gap]:
    if not lines:
        yield Gap("Form 3", LINE_LABELS.result, REQUIRED, "nothing is planned or measured")
    for line in lines:
        failed = line.status in ("FAIL", "REWORK")
        lacks = {
            LINE_LABELS.number: not line.number,
            LINE_LABELS.requirement: not line.requirement,
            LINE_LABELS.result: not line.result,
            LINE_LABELS.nonconformance: failed and line.nonconformance.lower() in _NO_NUMBER,
        }
        where = line.number or line.requirement or line.comments
        yield from (Gap("Form 3", label, REQUIRED, where) for label in lacks if lacks[label])
