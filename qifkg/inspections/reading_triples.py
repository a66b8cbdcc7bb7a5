"""Write a measurement's readings and conformance into the graph."""

from qifkg.inspections.elements import core_text
from qifkg.inspections.judgements import Judgement
from qifkg.inspections.quantities import text_of_limit
from qifkg.inspections.readings import Report
from qifkg.inspections.requirement_triples import write_limits_si, write_texts
from qifkg.inspections.verdicts import Demand, Verdict, is_failure
from qifkg.mapping.nodes import Document, Node
from qifkg.mapping.units import double_of
from qifkg.rdf.terms import TYPE, integer, kg, kgi, string

_CONFORMANCE, _READING = kg("conformance"), kg("reading")


def write_verdict(document: Document, measurement: Node, demand: Demand, verdict: Verdict) -> None:
    properties = measurement.properties
    write_limits_si(measurement, demand.own)
    properties[_CONFORMANCE] = [string(verdict.conformance)]
    write_texts(measurement, reason=verdict.reason, contradiction=verdict.contradiction)
    if verdict.unchecked:
        properties[kg("unchecked")] = list(map(string, verdict.unchecked))
    failures = [measurement.term] if is_failure(verdict.judged[0][0].status) else []
    if not _is_plain(demand, verdict):
        readings = properties.setdefault(_READING, [])
        for report, judgements in verdict.judged:
            first = len(readings)
            for judgement in judgements:
                place = len(readings) + 1
                readings.append(_write_reading(document, measurement, report, judgement, place))
            if report.segment and is_failure(report.status):
                failures.append(readings[first])
            if items := demand.segment_items.get(report.segment):
                properties.setdefault(kg("alsoMeasures"), []).extend(items)
    if failures:
        properties[kg("failure")] = failures


def _is_plain(demand: Demand, verdict: Verdict) -> bool:
    """Whether the measurement's own value, limits and conformance are all there is to say."""
    judgements = verdict.judged[0][1]
    if len(verdict.judged) > 1 or len(judgements) != 1:
        return False
    only, own = judgements[0], demand.own
    reading, zone = only.reading, only.zone
    if reading.path != "Value" or (only.conformance, only.reason) != (
        verdict.conformance,
        verdict.reason,
    ):
        return False
    if reading.quantity is None:
        # Empty text gives the measurement no value to stand for.
        return bool(reading.text)
    unit = reading.quantity.unit
    stated = tuple(limit and limit.expressed_in(unit) for limit in (own.lower, own.upper))
    as_written = core_text(reading.node, "roundedValue") is None
    return as_written and (zone is None or (zone.lower, zone.upper) == stated)


def _write_reading(
    document: Document, measurement: Node, report: Report, judgement: Judgement, place: int
) -> str:
    reading, zone = judgement.reading, judgement.zone
    node = reading.node or document.annex(
        measurement, f"reading.{place}", kg("Reading"), measurement.element
    )
    node.add(TYPE, kg("Reading"))
    node.properties[kgi("place")] = [integer(place)]
    node.properties[_CONFORMANCE] = [string(judgement.conformance)]
    write_texts(node, path=reading.path, value=reading.text, reason=judgement.reason)
    write_texts(node, status=report.status if report.segment else None)
    if judgement.requirement and judgement.requirement.term:
        node.properties[kg("requirement")] = [judgement.requirement.term]
    if zone and reading.quantity:
        for name, limit in (("lower", zone.lower), ("upper", zone.upper)):
            if limit is not None:
                write_texts(node, **{name: text_of_limit(limit)})
                node.properties[kg(name + "SI")] = double_of(reading.quantity.unit.to_si(limit))
        write_texts(node, bonus=text_of_limit(judgement.bonus) if judgement.bonus else None)
    return node.term
