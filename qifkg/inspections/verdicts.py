"""The conformance of a whole measurement, and whether its status agrees with it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from qifkg.inspections.elements import Elements, core_text, has, text
from qifkg.inspections.judgements import EXTREMES, NO_VALUE, Circumstances, Judgement, judge
from qifkg.inspections.quantities import text_of_limit
from qifkg.inspections.readings import SIGNED_ROLES, Report, reports_of
from qifkg.inspections.requirements import Requirement, Requirements
from qifkg.inspections.unreadable_content import is_faulty
from qifkg.inspections.zones import INSIDE, OUTSIDE, UNDECIDED, UNTOLERANCED, Zone
from qifkg.mapping.nodes import Node
from qifkg.vocabulary.toml_tables import table

_LISTED = 3
_OTHER_KIND = "the characteristic is of another kind"


@dataclass(frozen=True)
class Demand:
    """What one item asks of its measurements."""

    requirements: Requirements
    #: The main requirement, unless the item has the balloon of a lower segment.
    own: Requirement
    #: By the name of a segment, the other items that stand for it.
    segment_items: dict[str, list[str]]
    #: The segment whose balloon the item has, where no other item stands for the upper one.
    namesake: Requirement | None = None


@dataclass(frozen=True, slots=True)
class Verdict:
    conformance: str
    #: Why it is undecided or untoleranced.
    reason: str | None
    #: The measurement's own report and those of its segments, each with its readings judged.
    judged: list[tuple[Report, list[Judgement]]]
    #: What else could not be checked.
    unchecked: tuple[str, ...]
    #: How a status contradicts the readings, such as `PASS, but 10.2 mm lies outside ...`.
    contradiction: str | None

    @property
    def is_measured(self) -> bool:
        """False where the status says that nothing came of it, and no value says otherwise."""
        if self.judged[0][0].status not in table("readings")["status"]["not_measured"]:
            return True
        readings = (each.reading for _, found in self.judged for each in found)
        return any(each.quantity is not None or each.text for each in readings)

    def excused(self, why: str) -> "Verdict":
        """The same, with a reason why a status of FAIL may be right after all."""
        return replace(self, unchecked=(*self.unchecked, why), contradiction=None)


def is_failure(status: str | None) -> bool:
    """Whether the status of a measurement, inspection or part says that it failed."""
    return status in table("readings")["status"]["failed"]


def verdict_of(
    elements: Elements, measurement: Node, demand: Demand, has_angle_unit: bool
) -> Verdict:
    """Judge each reading of a measurement. `has_angle_unit` is whether its file declares one."""
    requirements, own = demand.requirements, demand.own
    reports = top, *lower = reports_of(elements, measurement)
    if any(report.segment == own.name for report in lower):
        # The item is a segment's, but the measurement reports the whole frame.
        own = requirements.main
    segments = requirements.segments
    if requirements.kind and requirements.kind != core_text(measurement, "kind"):
        own = replace(own, untoleranced=None, undecided=_OTHER_KIND)
        segments = {name: replace(s, undecided=_OTHER_KIND) for name, s in segments.items()}
        requirements = replace(requirements, per_unit=None)
    distance = requirements.taper_distance and elements.quantity(measurement, "Distance")
    circumstances = Circumstances(requirements, top, distance, has_angle_unit)
    judged = [(top, judge(top, own, circumstances))]
    if demand.namesake and not lower:
        as_segment = judge(top, segments[demand.namesake.name], circumstances)
        judged = [(top, list(map(_agreed, judged[0][1], as_segment)))]
    judged += [(r, judge(r, segments.get(r.segment), circumstances)) for r in lower]
    judgements = [each for _, found in judged for each in found]
    gaps = [*_faults(elements, requirements, reports), *_unreported(demand, own, judged)]
    gaps += (why for _, found in judged for why in _unsound_extremes(requirements, found))
    conformance, reason = _overall(judgements, own, gaps)
    unchecked = [j.reason for j in judgements if j.conformance == UNDECIDED and j.reason] + gaps
    unchecked += _unread(requirements, judged)
    if conformance == UNTOLERANCED and reason and top.status in ("PASS", "FAIL"):
        unchecked.append(reason)
    contradictions = list(_passed_outside(judged))
    if conformance == INSIDE or len(reports) > 1:
        failed = list(_failed_inside(judged, conformance))
        excuses = list(_excuses(measurement, judged)) if failed else []
        contradictions += [] if unchecked or excuses else failed
        unchecked += excuses
    if conformance == UNDECIDED:
        unchecked = [why for why in unchecked if why != reason]
    said = "; and ".join(contradictions) or None
    return Verdict(conformance, reason, judged, tuple(dict.fromkeys(unchecked)), said)


def _agreed(as_upper: Judgement, as_lower: Judgement) -> Judgement:
    if as_upper.conformance in (as_lower.conformance, UNDECIDED):
        return as_upper
    return replace(as_upper, conformance=UNDECIDED, reason="a value that may be either segment's")


def _overall(
    judgements: Sequence[Judgement], own: Requirement, gaps: Sequence[str]
) -> tuple[str, str | None]:
    if not judgements:
        if own.untoleranced:
            return UNTOLERANCED, own.untoleranced
        return UNDECIDED, own.undecided or NO_VALUE
    first = {each.conformance: each.reason for each in reversed(judgements)}
    if OUTSIDE in first:
        return OUTSIDE, None
    if UNDECIDED in first or gaps:
        return UNDECIDED, first.get(UNDECIDED) or gaps[0]
    return (INSIDE, None) if INSIDE in first else (UNTOLERANCED, first[UNTOLERANCED])


def _faults(elements: Elements, requirements: Requirements, reports: list[Report]) -> Iterator[str]:
    """Why readings that are inside may not be all that the file meant to say."""
    if requirements.is_faulty:
        yield "the characteristic holds something that cannot be read"
    nodes = [n for r in reports for n in (r.node, *(reading.node for reading in r.readings))]
    if any(is_faulty(elements, node) for node in nodes):
        yield "the measurement holds something that cannot be read"
    if requirements.taper_distance and has(reports[0].node, "Distance"):
        measured = elements.quantity(reports[0].node, "Distance")
        if not (measured and measured.value > 0):
            yield "a taper measured over no distance"
    if requirements.per_unit and requirements.per_unit.undecided:
        yield requirements.per_unit.undecided


def _unsound_extremes(requirements: Requirements, found: list[Judgement]) -> Iterator[str]:
    """Why extremes that are inside do not show that the feature is.

    That is so if the minimum is above the maximum (or the lowest deviation above the highest), or
    if a size reports only an extreme that is not the one limited.
    """
    if _is_idle_extreme(requirements, found):
        yield "the only extreme reported is not the one that is limited"
    # Of directions, a minimum of 359.8 and a maximum of 0.2 are in order.
    held = {} if requirements.wraps else {e.reading.role: e.reading for e in found if e.zone}
    for low, high in (("minimum", "maximum"), ("lowest", "highest")):
        least, most = (held[role].quantity if role in held else None for role in (low, high))
        if least and most and not Zone(None, most.expressed_in(least.unit)).holds(least.value):
            names = [held[role].path.rpartition("/")[2] for role in (low, high)]
            yield " is above ".join(names)


def _is_idle_extreme(requirements: Requirements, found: list[Judgement]) -> bool:
    if len(found) != 1:
        return False
    role, zone, requirement = found[0].reading.role, found[0].zone, found[0].requirement
    if role not in EXTREMES or found[0].conformance != INSIDE or not (zone and requirement):
        return False
    limit = zone.upper if role == "maximum" else zone.lower
    return not requirement.is_width and (limit is None or role in requirements.exempt)


def _unreported(
    demand: Demand, own: Requirement, judged: list[tuple[Report, list[Judgement]]]
) -> Iterator[str]:
    """A sentence for each requirement that has no reading, though others have."""
    requirements, top = demand.requirements, judged[0][1]
    if own is not requirements.main or not any(found for _, found in judged):
        return
    if not top:
        yield "the upper segment is not reported"
    reported = {report.segment for report, _ in judged}
    for name in requirements.segments:
        if name not in reported and name not in demand.segment_items:
            yield f"the {name} is not reported"
    per_unit = own if requirements.main_is_per_unit else requirements.per_unit
    if per_unit and top and all(each.reading.role == "overall" for each in top):
        # No part of a surface is less true than the whole.
        whole, limit = top[0].reading.quantity, per_unit.upper
        within = whole.expressed_in(limit.unit) if whole and limit else None
        if not (limit and within is not None and within <= limit.value):
            yield "the value per unit is not reported"


def _unread(
    requirements: Requirements, judged: list[tuple[Report, list[Judgement]]]
) -> Iterator[str]:
    """What the readings leave open, even if each of them is inside."""
    yield from requirements.unread
    for _, found in judged:
        roles = {each.reading.role for each in found if each.conformance == INSIDE}
        worst = [each for each in found if each.reading.role in SIGNED_ROLES]
        if len(worst) == 1 and roles & {"highest", "lowest"}:
            yield "only one of the two worst deviations is reported"
        elif len(found) == 1 and roles and (zone := found[0].zone):
            open_end = zone.lower if "maximum" in roles else zone.upper
            is_open = open_end is not None and not _is_idle_extreme(requirements, found)
            if roles & EXTREMES and is_open:
                yield "only one of the measured maximum and minimum is reported"


def _passed_outside(judged: list[tuple[Report, list[Judgement]]]) -> Iterator[str]:
    top = judged[0][0]
    if is_failure(top.status):
        for report, found in judged[1:]:
            outside = [each for each in found if each.conformance == OUTSIDE]
            if outside and not is_failure(report.status):
                yield f"{_said(report)}, but {_sentences(outside)}"
        return
    outside = [each for _, found in judged for each in found if each.conformance == OUTSIDE]
    causes = [f"its {r.segment} is {r.status}" for r, _ in judged[1:] if is_failure(r.status)]
    if outside or causes:
        yield f"{_said(top)}, but {' and '.join(filter(None, [*causes, _sentences(outside)]))}"


def _failed_inside(judged: list[tuple[Report, list[Judgement]]], overall: str) -> Iterator[str]:
    (top, own), *lower = judged
    for report, found in lower:
        if report.status == "FAIL" and all(each.conformance == INSIDE for each in found):
            yield f"{_said(report)}, but {_sentences(found)}"
    if (
        top.status == "FAIL"
        and overall == INSIDE
        and not any(is_failure(r.status) for r, _ in lower)
    ):
        yield f"FAIL, but {_sentences([each for each in own if each.conformance == INSIDE])}"


def _excuses(measurement: Node, judged: list[tuple[Report, list[Judgement]]]) -> Iterator[str]:
    """Why a measurement may have failed although all its readings are inside."""
    if text(measurement, "DatumsOk") == "false":
        yield "a datum feature failed"
    for report, found in judged:
        requirement = found[0].requirement if found else None
        if report.status == "FAIL" and requirement and requirement.profile:
            signed = [each for each in found if each.zone and each.zone.lower is not None]
            if not requirement.profile.is_signed and len(signed) < 2:
                yield "a profile without its worst deviations"


def _said(report: Report) -> str:
    status = report.status or "without a status"
    return f"{status} in its {report.segment}" if report.segment else status


def _sentences(judgements: Sequence[Judgement]) -> str:
    sentences = list(map(_sentence, judgements[:_LISTED]))
    if len(judgements) > _LISTED:
        sentences.append(f"so do {len(judgements) - _LISTED:,} more")
    return ", and ".join(sentences)


def _sentence(judgement: Judgement) -> str:
    reading, zone, is_inside = judgement.reading, judgement.zone, judgement.conformance == INSIDE
    if zone is None or reading.quantity is None:
        return f"'{reading.text}' is among its {'pass' if is_inside else 'fail'} values"
    unit = f" {reading.quantity.unit.name}".rstrip()
    lower, upper = (None if n is None else text_of_limit(n) for n in (zone.lower, zone.upper))
    if lower and upper:
        limits = f"the limits {lower} to {upper}{unit}"
    else:
        limits = f"the lower limit {lower}{unit}" if lower else f"the upper limit {upper}{unit}"
    if judgement.requirement and (name := judgement.requirement.name):
        limits += f" of the {name}" if "segment" in name else f" {name}"
    if judgement.bonus:
        limits += f", with a bonus of {text_of_limit(judgement.bonus)}{unit}"
    element = reading.path.partition("/")[2] if "Segment" in reading.path else reading.path
    value = f"{'' if element == 'Value' else element + ' '}{reading.quantity.value:f}{unit}"
    return f"{value} lies {'within' if is_inside else 'outside'} {limits}"
