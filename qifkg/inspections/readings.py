"""The numbers and words that a measurement reports, found by `readings.toml`."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache

from qifkg.inspections.elements import Elements, core_text, has, present, text
from qifkg.inspections.feature_coverage import own_zones
from qifkg.inspections.quantities import Quantity
from qifkg.inspections.requirements import segment_name
from qifkg.mapping.nodes import Node
from qifkg.mapping.units import EXACT, number
from qifkg.rdf.terms import text_of
from qifkg.vocabulary.toml_tables import table

SIGNED_ROLES = ("highest", "lowest", "point")


@dataclass(frozen=True, slots=True)
class Reading:
    #: From the measurement, such as `MaxValue` or `PointDeviations/3/Deviation`.
    path: str
    #: One of those in `readings.toml`; `status` for a segment that reports nothing else.
    role: str
    #: None for a word, which has no node.
    node: Node | None
    #: As it is written.
    text: str | None
    quantity: Quantity | None = None
    #: The two ends of what it may really be, if the file limits its significant figures.
    span: tuple[Decimal, Decimal] | None = None


@dataclass(slots=True)
class Report:
    """What a measurement says of itself, or of one of its lower segments."""

    node: Node
    #: The name of the segment; empty for the measurement itself.
    segment: str
    status: str | None
    readings: list[Reading] = field(default_factory=list)
    #: Each bonus that may apply: `Bonus`, and those of the measured features. None stands for
    #: one that is missing, or no number.
    bonuses: list[Quantity | None] = field(default_factory=list)
    #: The lengths of zone that the values were taken over.
    lengths: list[Quantity] = field(default_factory=list)


def reports_of(elements: Elements, measurement: Node) -> list[Report]:
    """The measurement's own report, then one for each segment."""
    reports: list[Report] = []

    def visit(node: Node, segment: str, prefix: str, status: str | None) -> None:
        zones, are_all = own_zones(elements, node, measurement)
        report = Report(node, segment, status, bonuses=_bonuses(elements, node, zones, are_all))
        lengths = (elements.quantity(each, "ReferenceLength") for each in (node, *zones))
        report.lengths += filter(None, lengths)
        reports.append(report)
        for slot, values in present(node):
            if role := _role(slot.name):
                report.readings += _readings(elements, prefix + slot.name, role, values)
            elif name := _segment(slot.name):
                for inner in elements.children(node, slot.name):
                    visit(inner, name, slot.name + "/", status_of(elements, inner))
        if segment and not report.readings:
            report.readings.append(Reading(prefix[:-1], "status", node, None))

    visit(measurement, "", "", core_text(measurement, "status"))
    return reports


_segment = cache(segment_name)


def _role(element: str) -> str | None:
    role: str | None = table("readings")["measurement"]["readings"].get(element)
    return role


def status_of(elements: Elements, holder: Node) -> str | None:
    """The status of a segment, or of a group of characteristics."""
    status = elements.child(holder, "Status")
    return text(status, "CharacteristicStatusEnum") or text(status, "OtherCharacteristicStatus")


def _readings(elements: Elements, path: str, role: str, values: list[str]) -> Iterator[Reading]:
    for place, value in enumerate(values, 1):
        node = elements.lookup(value) if value[0] == "<" else None
        if node is None:
            yield Reading(path, role, None, text_of(value))
        elif role == "point":
            deviations = elements.children(node, "Deviation")
            for deviation in deviations:
                yield _number(elements, f"{path}/{place}/Deviation", role, deviation)
            if not deviations:
                yield Reading(f"{path}/{place}", role, node, None)
        elif role == "weld":
            yield from _weld_parameters(elements, path, node)
        else:
            yield _number(elements, path, role, node)


def _number(elements: Elements, path: str, role: str, node: Node) -> Reading:
    quantity = elements.quantity(node)
    span = _span(quantity.value, text(node, "significantFigures")) if quantity else None
    return Reading(path, role, node, core_text(node, "value"), quantity, span)


def _span(value: Decimal, figures: str | None) -> tuple[Decimal, Decimal] | None:
    """To four figures, 2.3456 is anything from 2.345 up to, but short of, 2.346."""
    count = number(figures)
    if not (value and count and 1 <= count < 12):
        return None
    step = Decimal(1).scaleb(value.adjusted() + 1 - int(count)).copy_sign(value)
    start = EXACT.multiply(EXACT.divide_int(value, step), step)
    return start, start + step


def _weld_parameters(elements: Elements, path: str, node: Node) -> Iterator[Reading]:
    if has(node, "Numerator"):
        yield Reading(path, "weld", node, f"{text(node, 'Numerator')}/{text(node, 'Denominator')}")
    elif core_text(node, "value") is not None:
        yield _number(elements, path, "weld", node)
    else:
        for slot, values in present(node):
            if slot.name not in table("readings")["measurement"]["no_bearing"]:
                yield from _readings(elements, f"{path}/{slot.name}", "weld", values)


def _bonuses(
    elements: Elements, node: Node, zones: list[Node], are_all: bool
) -> list[Quantity | None]:
    if has(node, "Bonus"):
        return [elements.quantity(each, "Bonus") for each in (node, *zones) if has(each, "Bonus")]
    # The bonus of one hole says nothing of the next.
    return [elements.quantity(zone, "Bonus") for zone in zones] if are_all else [None]
