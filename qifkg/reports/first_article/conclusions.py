"""What the report says of the part as a whole: field 19, and what its reader must be told."""

from collections.abc import Iterator, Sequence

from qifkg.inspections.verdicts import is_failure
from qifkg.inspections.zones import OUTSIDE
from qifkg.linking.genealogy import CERTAIN
from qifkg.plain_text import plural
from qifkg.query.assemblies import Relative
from qifkg.query.model_records import MeasurementRecord
from qifkg.query.part_histories import OpenFailure
from qifkg.query.parts import part_name
from qifkg.reports.first_article.evidence import Evidence, date_text
from qifkg.reports.first_article.form3_rows import open_points

YES, NO, OPEN = "Yes", "No", "Undecided"


def nonconformance(evidence: Evidence) -> tuple[str, str]:
    """The answer to field 19, and its grounds. A later pass does not undo an earlier failure."""
    failures, unsettled = list(_failures(evidence)), list(_unsettled(evidence))
    answer = YES if failures else OPEN if unsettled else NO
    causes = failures + unsettled or ["every toleranced reading is within its limits"]
    causes += _counted(evidence.unplanned, "characteristic", "of the design left out of the plan")
    grounds = "; ".join(dict.fromkeys(causes))
    return answer, f"{grounds[0].upper()}{grounds[1:]}."


def contradictions(evidence: Evidence) -> list[str]:
    """A sentence, with file and id, for each measurement whose status its readings contradict."""
    return [
        f"{each.file}: id {each.id}{_characteristic(each)}: {each.contradiction}"
        for each in evidence.measurements
        if each.contradiction
    ]


def unit_warnings(evidence: Evidence) -> list[str]:
    """A sentence for each file that has no units, or has only some declared."""
    partly = [
        f"{file} has no unit for {kind}, and none was declared, so they are shown in SI units; "
        "check them against the drawing."
        for file, kind in evidence.undeclared_kinds
    ]
    return partly + [
        f"{file} declares no units. QIF then means meters and radians, and so they are shown; "
        "check them against the drawing."
        for file in evidence.files_without_units
    ]


def declarations(evidence: Evidence) -> list[str]:
    """A sentence for each file of which the forms show something that a user declared."""
    return [
        f"Declared by a user, not stated in {file}: {'; '.join(phrases)}."
        for file, phrases in evidence.declared.items()
    ]


def other_warnings(evidence: Evidence) -> list[str]:
    """A sentence for each doubt about the part's records, its plan and its callouts."""
    merged = [
        f"this report joins records of {len(names)} products ({', '.join(names)}), because a "
        "declared part number makes them one. If they differ, ingest each product's files again "
        "with its own --part-number, and write the report again"
        for names in [evidence.merged_products]
        if names
    ]
    flagged = (
        f"{item.file}: characteristic {item.designator or item.name or item.kind}: "
        f"the callout cannot express {what}"
        for item in evidence.items.values()
        for what in (item.requirement.unexpressed if item.requirement else ())
    )
    lost = (
        f"the plan {qpid} is not in the store, so characteristics may be missing from Form 3"
        for qpid in evidence.lost_plans
    )
    unplanned = (
        f"{item.file}: characteristic {item.designator or item.name or item.kind} "
        "is in the design but not in the plan, and was not measured"
        for item in evidence.unplanned
    )
    attributed = (
        f"{file} also lists a component with no serial number and nothing of its own; "
        "the measurements are attributed to this part, the only one that is identified"
        for file in evidence.attributed
    )
    inner = (conflict for each, _ in evidence.components for conflict in each.part.conflicts)
    conflicts = dict.fromkeys([*evidence.conflicts, *inner])
    records = [*merged, *conflicts, *evidence.corrections, *attributed]
    return [*records, *lost, *unplanned, *sorted(set(flagged))]


def inspection_list(evidence: Evidence) -> list[str]:
    """A sentence for each inspection, earliest first."""
    return [
        f"Inspection {number}: {date_text(each.time)}, {each.file}, status {each.status or 'none'}"
        + (" (of several parts)" if each.is_shared else "")
        for number, each in enumerate(evidence.inspections, 1)
    ]


def _characteristic(measurement: MeasurementRecord) -> str:
    item = measurement.item
    name = item and (item.designator or item.name)
    return f" (characteristic {name})" if name else ""


def _counted(found: Sequence[object], noun: str, what: str) -> list[str]:
    return [f"{plural(len(found), noun)} {what}"] if found else []


def _failures(evidence: Evidence) -> Iterator[str]:
    measurements = evidence.measurements
    outside = [each for each in measurements if each.conformance == OUTSIDE]
    yield from _counted(outside, "measurement", "outside the limits")
    failed = [each for each in measurements if each.has_failure]
    yield from _counted(failed, "measurement", "marked FAIL or REWORK")
    for number, each in enumerate(evidence.inspections, 1):
        if is_failure(each.status) and not each.is_shared:
            yield f"inspection {number} is marked {each.status}"
        for group in () if each.is_shared else each.failed_groups:
            yield f"{group} failed in inspection {number}"
    for each in evidence.part_statuses:
        if is_failure(each.status):
            yield f"the part is marked {each.status} in {each.file}"
    for component, failures in evidence.components:
        if _is_failed_member(component):
            yield _failed_component(component, failures)


def _is_failed_member(component: Relative) -> bool:
    return component.state == CERTAIN and is_failure(component.part.latest_disposition)


def _component(component: Relative) -> str:
    where = f" in {part_name(component.through)}" if component.depth > 1 else ""
    sort = "component" if component.state == CERTAIN else "possible component"
    return f"the {sort} {part_name(component.part)}{where}"


def _failed_component(component: Relative, failures: Sequence[OpenFailure]) -> str:
    disposition = component.part.latest_disposition
    state = f"is {disposition}" if is_failure(disposition) else "may have failed"
    sources = (text for each in failures for text in (each.file, each.nonconformance) if text)
    return f"{_component(component)} {state} ({', '.join(dict.fromkeys(sources))})"


def _unsettled(evidence: Evidence) -> Iterator[str]:
    if evidence.conflicts:
        yield "the identity of the part is in conflict (see field 26)"
    for component, failures in evidence.components:
        if failures and not _is_failed_member(component):
            yield _failed_component(component, failures)
        if component.part.conflicts:
            yield f"the identity of {_component(component)} is in conflict (see field 26)"
    measurements = evidence.measurements
    if not any(each.readings for each in measurements):
        yield "there are no readings"
    contradicted = [each for each in measurements if each.contradiction]
    yield from _counted(contradicted, "measurement", "with a status that the readings contradict")
    unchecked = [each for each in measurements if open_points(each)]
    yield from _counted(unchecked, "measurement", "undecided or not fully checked")
    unmeasured = [*evidence.unmeasured, *evidence.unmeasured_segments]
    yield from _counted(unmeasured, "characteristic", "not measured")
    yield from _counted(evidence.unmeasured_features, "feature", "not measured")
    yield from _counted(evidence.lost_plans, "cited plan", "not in the store")
    for number, each in enumerate(evidence.inspections, 1):
        if is_failure(each.status) and each.is_shared:
            yield f"inspection {number}, which covers other parts too, is marked {each.status}"
        elif _is_inconclusive(each.status):
            yield f"inspection {number} is marked {each.status}"
        for group in each.failed_groups if each.is_shared else ():
            yield f"{group} failed in inspection {number}, which covers other parts too"
        for group in each.open_groups:
            yield f"{group} neither passed nor failed in inspection {number}"
    for each in evidence.part_statuses:
        if _is_inconclusive(each.status):
            yield f"the part is marked {each.status} in {each.file}"
    if any(kind == "lengths" for _, kind in evidence.undeclared_kinds):
        yield "the declared units leave out lengths"
    if evidence.files_without_units and evidence.files_with_units:
        yield "some of the files declare units and some do not"


def _is_inconclusive(status: str | None) -> bool:
    # An as-built record marks its parts NOT_MEASURED, and says nothing against an inspection.
    return status not in (None, "PASS", "NOT_MEASURED") and not is_failure(status)
