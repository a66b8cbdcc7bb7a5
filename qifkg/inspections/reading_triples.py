"""Write a measurement's readings and conformance into the graph."""

from collections import defaultdict
from collections.abc import Mapping

from qifkg.inspections.elements import core_text
from qifkg.inspections.judgements import Judgement
from qifkg.inspections.quantities import text_of_limit
from qifkg.inspections.reading_summaries import shown_reading, summary_of
from qifkg.inspections.readings import Report
from qifkg.inspections.requirement_triples import write_limits_si, write_texts
from qifkg.inspections.verdicts import Demand, Verdict, is_failure
from qifkg.inspections.zones import OUTSIDE
from qifkg.mapping.nodes import Document, Node
from qifkg.mapping.units import double_of
from qifkg.rdf.terms import TYPE, XSD, integer, kg, kgi, string, typed

_CONFORMANCE, _READING = kg("conformance"), kg("reading")


def write_verdict(document: Document, measurement: Node, demand: Demand, verdict: Verdict) -> None:
    properties = measurement.properties
    write_limits_si(measurement, demand.own)
    properties[_CONFORMANCE] = [string(verdict.conformance)]
    write_texts(measurement, reason=verdict.reason, contradiction=verdict.contradiction)
    if verdict.unchecked:
        properties[kg("unchecked")] = list(map(string, verdict.unchecked))
    if not verdict.is_measured:
        properties[kg("notMeasured")] = [typed("true", XSD + "boolean")]
    nodes: dict[int, str] = {}
    if not _is_plain(demand, verdict):
        write_texts(measurement, readingSummary=summary_of(verdict))
        for report, judgements in verdict.judged:
            for each in judgements:
                nodes[id(each)] = _write_reading(
                    document, measurement, report, each, len(nodes) + 1
                )
            if items := demand.segment_items.get(report.segment):
                properties.setdefault(kg("alsoMeasures"), []).extend(items)
        properties[_READING] = list(nodes.values())
    if verdict.conformance == OUTSIDE or any(is_failure(r.status) for r, _ in verdict.judged):
        _write_failures(measurement, demand, verdict, nodes)


def _write_failures(
    measurement: Node, demand: Demand, verdict: Verdict, nodes: Mapping[int, str]
) -> None:
    """What failed or is outside, and for which items. `nodes` has each judgement's, by its id."""
    (top, own), *lower = verdict.judged
    unfailed = [each for report, found in lower if not is_failure(report.status) for each in found]
    listed: list[Judgement | None] = []
    for report, found in verdict.judged:
        links = defaultdict(list)
        items = demand.segment_items.get(report.segment) or measurement.properties.get(
            kg("item"), []
        )
        is_outside = any(each.conformance == OUTSIDE for each in found)
        shown = shown_reading(found)
        if is_failure(report.status):
            links[kg("failure")] = [measurement.term if report is top else nodes[id(found[0])]]
            links[kgi("failedItem")] = items
            if report is top and not is_outside:
                # A segment without a status of its own may be why the measurement failed.
                shown = shown_reading([*own, *(e for e in unfailed if e.conformance == OUTSIDE)])
        if is_outside:
            links[kgi("outsideItem")] = items
        if links and not any(shown is each for each in listed):
            listed.append(shown)
            links[kgi("adverseReading")] = [nodes.get(id(shown), measurement.term)]
            if is_failure(report.status):
                links[kgi("failedReading")] = links[kgi("adverseReading")]
        for predicate, terms in links.items():
            held = measurement.properties.get(predicate, [])
            measurement.properties[predicate] = list(dict.fromkeys([*held, *terms]))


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
